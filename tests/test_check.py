"""Each code, from one fault seeded in a clean lot."""

import re

import lots
import pytest
from support import check, codes, open_, rows, save

POINTER = "CP:EDAB01;SeSD;"
ATTRIBUTE = rf"ATCSN:1\nATP{POINTER}ATT;DUR_id\nATVSA:01"
LINK = (
    "RTYSA:LNK\nRIDSA:L\nSCP"
    + POINTER
    + "REL;{}\nFTCSN:2\nFTPCP:EDAB01;SeTOP_1;{}\nFTPCP:EDAB01;SeTOP_1;{}\nATCSN:0\nQACSN:0\nEOMT"
)
NODE = "RTYSA:PNO\nRIDSA:N\nSCP" + POINTER + "PGE;ID_S_PRI_NOD\nTYPSN:{}\nCORCC:+5.;+5.;\nATCSN:0\nQACSN:0\n"


def relation(kind, *members):
    ends = "".join(
        f"SCP{POINTER}{'OBJ' if '_id' in it else 'PGE'};{it if '_id' in it else 'ID_S_PRI_' + it}\nOCCSN:0\n"
        for it in members
    )
    return (
        "SCD",
        "EOMT",
        f"RTYSA:REL\nRIDSA:R\nKNDSA:{kind}\nCA1SN:0\nCA2SN:0\nSCCSN:{len(members)}\n{ends}AACSN:0\nQACSN:0\nEOMT",
    )


# For each code, edits of the hamlet: the end of a file's name, a pattern, and what replaces it.
LOT_FAULTS = {
    "A010": [("S1.VEC", "TEXT :8859-1", "TEXT :JEC")],
    "A011": [("T1.VEC", "(ATVCP:.*)TEX_id", r"\1TEX2_id")],
    "A012": [("QAL", "UTYSN:1", "UTYSN:3")],
    "A013": [("S1.VEC", "ATCSN:1\n.*DUR_id\n.*", "ATCSN:0")],
    "A014": [("T1.VEC", "123000AB0001", "123000ab1")],
    "A015": [("S1.VEC", r"\+18.00;\+9.00;", "+12.05;+2.00;")],
    "A016": [("S1.VEC", r"\+10.00;\+0.00;", "+500.00;+0.00;"), ("GEN", r"\+90.00", "+900.00")],
    "A017": [("GEO", "LAMB93", "RGF93CC42")],
    "A018": [("S1.VEC", "ATVST:a\n", "ATVST:ab\n")],
    "A019": [("T3.VEC", "RTYSA~EOMT", "EOMT")],
    "A020": [("T1.VEC", "123000AB0001", "123000AB0002")],
    "C001": [("THF", "GDCSN:4", "GDCSN:3"), ("THF", "GDNSA:S1\n.*\n", "")],
    "C002": [("THF", "GDNSA:S1", "GDNSA:S2")],
    "C003": [("GEN", "STRSN:3", "STRSN:1")],
    "C004": [("GEN", "STRSN:1", "STRSN:3")],
    "C005": [("GEO", "EOMT", "RTYSA:RPR\nRIDSA:R\nEOMT"), ("GEN", "REGSA:", "REGSA:R")],
    "C006": [("GEO", "LAMB93", "LAMB2")],
    "C007": [("GEO", "DIMSN:2", "DIMSN:4")],
    "C008": [("GEO", "RETSA:MAP", "RETSA:GEO")],
    "C009": [("GEO", "ALSSN:2", "ALSSN:1\nALTSN:2")],
    "C010": [("GEO", "UNHST:m", "UNHST:ft")],
    "C011": [("DIC", "EOMT", "RTYSA:DID\nRIDSA:X\nLABSA:Z_9_9_9\nEOMT")],
    "C012": [("DIC", "EOMT", "RTYSA:DIA\nRIDSA:X\nLABSA:X\nCATSA:G\nTYPSA:T\nAVCSN:0\nEOMT")],
    "C013": [("DIC", "EOMT", "RTYSA:DIR\nRIDSA:X\nLABSA:X\nCATSA:G\nEOMT")],
    "C014": [("SCD", "ID_N_OBJ_I_2_4_2", "ID_N_OBJ_I_2_4_0")],
    "C015": [("SCD", "(RIDSA:CROIX_id~)PCT", r"\1ARE")],
    "C016": [
        (
            "SCD",
            "EOMT",
            "RTYSA:OBJ\nRIDSA:X_id\nDIPCP:EDAB01;SeNM;DID;ID_N_OBJ_Z_1_0_1\nKNDSA:PCT\nAACSN:0\nQACSN:0\nEOMT",
        )
    ],
    "C017": [("SCD", "RTYSA:OBJ\nRIDSA:CROIX_id~QACSN:0", "")],
    "C018": [("SCD", "(RIDSA:CROIX_id~)AACSN:0", rf"\1AACSN:1\nAAP{POINTER}ATT;DUR_id")],
    "C019": [("SCD", "RTYSA:OBJ\nRIDSA:ID_S_OBJ_Z_1_2_2~QACSN:0", "")],
    "C020": [("SCD", "(RIDSA:BOULON_id~)AACSN:1\n.*", r"\1AACSN:0")],
    "C021": [("DIC", "(LABSA:COAR~)TYPSA:T", r"\1TYPSA:A")],
    "C022": [("SCD", "(RIDSA:COAR_id~)CANSN:1", r"\1CANSN:9")],
    "C023": [("SCD", "(RIDSA:CROIX_PARCELLE~)CROIX_id", r"\1BORNE_id")],
    "C024": [("SCD", "(RIDSA:CROIX_PARCELLE~)SCCSN:2\n.*\n.*", r"\1SCCSN:1")],
    "C025": [("S1.VEC", "TYPSN:1\nPTCSN:2", "TYPSN:3\nPTCSN:2")],
    "E001": [("THF", "GDCSN:4", "GDCSN:5")],
    "E004": [("GEN", "BOMT.*\n", "")],
    "E005": [("THF", "(RTYSA:GTS~)(RTYSA:GTL~)EOMT", r"\2\1EOMT")],
    "E007": [("QAL", "RIDSA.*\n", "")],
    "G001": [("QAL", "EOMT :\n", "EO")],
    "G002": [("QAL", "EOMT :\n", "EOMT")],
    "G003": [("QAL", "EOMT :\n", "EOMT 0")],
    "G004": [("QAL", "EOMT :\n", "EOM")],
    "G005": [("QAL", "EOMT :\n", "")],
    "G006": [("GEN", "EOMT", "RTYSA:QUP\nRIDSA:X\nEOMT")],
    "G007": [("THF", "RTYSA:GTL~EOMT", "EOMT")],
    "G008": [("THF", "(RTYSA:GTS~)(RTYSA:GTL)", r"\1\1\2")],
    "G009": [("THF", "SECSN:7", "SECSN:8")],
    "G010": [("THF", "EDNSN:1", "EDNSN:0")],
    "G011": [("THF", "LOCSN:1", "LOCSN:2")],
    "G012": [("THF", "LONSA:EDAB01", "LONSA:edab01")],
    "G013": [("THF", "GNNSA:SE", "GNNSA:se")],
    "G014": [("THF", "GDCSN~EOMT", "GDCSN:0\nEOMT")],
    "G015": [("THF", "QANSA:SE", "QANSA:XX")],
    "G016": [("THF", "GOISA:SeGO", "GOISA:SeGN")],
    "G017": [("THF", "(RTYSA:GTL~)EOMT", r"\1\1EOMT")],
    "G018": [("T1.VEC", "(RTYSA:PFE~QACSN:0\n)", r"\1\1")],
    "G019": [("THF", "VERST.*\n", "")],
    "G020": [("GEN", "CM1CC:-50", "CM1CC:+99")],
    "G021": [("GEN", "(RTYSA:DEG~)(RTYSA:GSE)", r"\1\1\2")],
    "G022": [("GEN", "RTYSA:GSE\nRIDSA:SeSPA_1~EOMT", "EOMT")],
    "G023": [("GEN", "EOMT", "RTYSA:GSE\nRIDSA:X\nSTRSN:1\nEOMT")],
    "G024": [("GEO", "DIMSN:2", "DIMSN:3")],
    "G025": [("GEO", "RETSA:MAP", "RETSA:CAR")],
    "G026": [("GEO", "LAMB93", "MARS")],
    "G027": [("S1.VEC", r"\+18.00;\+9.00;", "+18.00;+9.00;+1.;")],
    "G028": [("GEO", "ALSSN:2", "ALSSN:1")],
    "G029": [("GEO", "ALSSN:2", "ALSSN:1\nALTSN:7")],
    "G032": [("GEN", "REGSA:", "REGSA:R")],
    "G033": [("GEO", "EOMT", "RTYSA:RPR\nRIDSA:R\nEOMT")],
    "G034": [("DIC", "EOMT", "RTYSA:DID\nRIDSA:X\nLABSA:H_1_6_0\nEOMT")],
    "G037": [("DIC", "EOMT", "RTYSA:DIA\nRIDSA:X\nLABSA:TEX\nCATSA:G\nTYPSA:T\nAVCSN:0\nEOMT")],
    "G040": [("DIC", "CATSA:.", "CATSA:X")],
    "G041": [("DIC", "(LABSA:COAR~)TYPSA:T", r"\1TYPSA:Z")],
    "G042": [("DIC", "(LABSA:CAN~)TYPSA:A", r"\1TYPSA:T")],
    "G043": [("S1.VEC", "ATVSA:01", "ATVSA:77")],
    "G045": [("DIC", "AVLSA:98", "AVLSA:99")],
    "G046": [("DIC", "EOMT", "RTYSA:DIR\nRIDSA:X\nLABSA:APP\nCATSA:G\nEOMT")],
    "G048": [("DIC", "(LABSA:APP~)CATSA:G", r"\1CATSA:X")],
    "G050": [("SCD", "ID_N_ATT_COAR", "NOTHING")],
    "G051": [("SCD", "DIR;ID_N_REL_IWW", "DIA;ID_N_ATT_DUR")],
    "G052": [("SCD", "(RIDSA:CROIX_id~)PCT", r"\1XXX")],
    "G053": [("SCD", "AACSN:13\n.*", "AACSN:12")],
    "G054": [("SCD", "ATT;ORI_id", "ATT;X_id")],
    "G055": [("T1.VEC", "QUP;Actualite", "QUP;X")],
    "G056": [("SCD", "QACSN:0", "QACSN:1\nQAPCP:EDAB01;SeQL;XXX;Q")],
    "G057": [("SCD", "EOMT", "RTYSA:PGE\nRIDSA:X\nKNDSA:XXX\nAACSN:0\nQACSN:0\nEOMT")],
    "G058": [("SCD", "CADSN:2\n", "")],
    "G059": [("DIC", "(LABSA:ORI~)TYPSA:R", r"\1TYPSA:E")],
    "G060": [("SCD", "(RIDSA:COAR_id~)UNIST:", r"\1UNIST:m")],
    "G061": [("SCD", "AV1SR:", "AV1SA:x")],
    "G062": [("SCD", "AV2SR:", "AV2SA:x")],
    "G063": [("SCD", "AV1SR:\nAV2SR:", "AV1SR:+2.\nAV2SR:+1.")],
    "G064": [("SCD", "CA1SN:0\nCA2SN:0", "CA1SN:2\nCA2SN:1")],
    "G065": [("S1.VEC", "OBJ;BORNE_id", "OBJ;X_id")],
    "G066": [("SCD", "ATT;ORI_id", "OBJ;ORI_id")],
    "G067": [relation("BET", "FAC", "ARC")],
    "G068": [relation("BET", "NOD", "FAC")],
    "G069": [relation("ICO", "BORNE_id", "CROIX_id")],
    "G071": [("SCD", "(RIDSA:CROIX_id~)PCT", r"\1CPX"), relation("ICO", "CROIX_id", "NOD")],
    "G072": [relation("IDB", "BORNE_id", "FAC")],
    "G073": [relation("IDR", "TLINE_id", "FAC")],
    "G074": [relation("ILI", "ARC", "FAC")],
    "G075": [relation("ILI", "NOD", "ARC")],
    "G076": [relation("IND", "FAC", "NOD")],
    "G077": [relation("FND", "ARC", "FAC")],
    "G078": [relation("IND", "ARC", "NOD", "FAC")],
    "G079": [relation("LPO", "NOD", "FAC")],
    "G080": [relation("RPO", "ARC", "NOD")],
    "G081": [("S1.VEC", "TYPSN:1\nPTCSN", "TYPSN:7\nPTCSN")],
    "G082": [("S1.VEC", "TYPSN:1\nPTCSN:2", "TYPSN:2\nPTCSN:2")],
    "G083": [("S1.VEC", "PGE;ID_S_PRI_ARC", "PGE;ID_S_PRI_NOD")],
    "G084": [("S1.VEC", "(RTYSA:PAR~)ATCSN:0", rf"\1{ATTRIBUTE}")],
    "G085": [("T1.VEC", r"ATVSR:\+200.", "ATVSR:many")],
    "G086": [("S1.VEC", "(OBJ;BORNE_id~)ATCSN:0", rf"\1{ATTRIBUTE}")],
    "G087": [("S1.VEC", "(RTYSA:PFE~)ATCSN:0", rf"\1{ATTRIBUTE}")],
    "G088": [("S1.VEC", "PGE;ID_S_PRI_FAC", "PGE;ID_S_PRI_NOD")],
    "G089": [("S1.VEC", "PGE;ID_S_PRI_NOD", "PGE;ID_S_PRI_ARC")],
    "G090": [("S1.VEC", "TYPSN:2", "TYPSN:3")],
    "G091": [("S1.VEC", "(RTYSA:LNK~)ATCSN:0", rf"\1{ATTRIBUTE}")],
    "G092": [("S1.VEC", "(BATIMENT_PARCELLE~SeTOP_1;FEA;).*", r"\1X")],
    "G093": [("T1.VEC", "ID_S_RCO_NOD_INI", "ID_S_RCO_FAC_GCHE")],
    "G094": [("S1.VEC", "ASS;BATIMENT_PARCELLE", "ASS;BORNE_PARCELLE")],
    "S001": [("THF", "VERST", "ve-ST")],
    "S002": [("THF", "VERST:1.0", "VERST09:1.0")],
    "S003": [("THF", "VERST", "VERXT")],
    "S004": [("THF", "TDASD:.*", "TDASD:20261340")],
    "S005": [("THF", "VERST", "VERSZ")],
    "S006": [("THF", "VERST", "VERSP")],
    "S007": [("THF", "VERST", "VERCT")],
    "S008": [("THF", "VERST", "VERCC")],
    "S010": [("THF", "VERST", "VERSA")],
    "T001": [("T1.VEC", "(RCO_PARCELLE_id\n)FTCSN:2(\n.*\n)", r"\1FTCSN:3\2FTPCP:EDAB01;SeTOP_1;PFE;Face_2\n")],
    "T002": [("T1.VEC", "RTYSA:LNK\n.*\n\n.*PARCELLE_SUBDSECT~QACSN:0", "")],
    "T003": [("T1.VEC", "TYPSN:1\nCORCC", "TYPSN:2\nCORCC")],
    "T004": [("T1.VEC", "EOMT", NODE.format(1) + "EOMT")],
    "T005": [relation("ILI", "NOD", "FAC"), ("T1.VEC", "EOMT", LINK.format("R", "PNO;Noeud_4", "PFE;Face_1"))],
    "T006": [
        relation("ILI", "NOD", "FAC"),
        ("T1.VEC", "EOMT", NODE.format(2) + LINK.format("R", "PNO;N", "PFE;Face_3")),
    ],
    "T007": [("T1.VEC", "RTYSA:LNK\n.*\n\n.*NOD_INI~QACSN:0", "")],
    "T008": [("T1.VEC", "RTYSA:LNK\n.*\n\n.*NOD_FIN~QACSN:0", "")],
    "T009": [("T1.VEC", "RTYSA:LNK\n.*\n\n.*FAC_GCHE~QACSN:0", "")],
    "T010": [("T1.VEC", "RTYSA:LNK\n.*\n\n.*FAC_DRTE~QACSN:0", "")],
    "T011": [("T1.VEC", r"PTCSN:2\n(CORCC:\+10.00;\+0.00;\n)(CORCC:\+10.00;\+20)", r"PTCSN:3\n\1CORCC:+25.;+10.;\n\2")],
    "T012": [("T1.VEC", r"CORCC:\+10.00;\+0.00;", "CORCC:+10.50;+0.00;")],
    "T013": [("T1.VEC", "PFE;Face_0", "PFE;Face_3")],
    "T014": [("S1.VEC", r"CORCC:\+2.00;\+2.00;", "CORCC:+3.00;+3.00;")],
    "T015": [("S1.VEC", r"(CORCC:\+6.00;\+2.00;\n)(.*\n)", r"\2\1")],
    "T016": [("S1.VEC", r"CORCC:\+6.00;\+6.00;\n.*", "CORCC:+5.00;+2.00;\nCORCC:+4.00;+2.00;")],
    "T017": [("T2.VEC", "PFE;Face_0", lambda match: re.search(r"PFE;Face_[1-9]\d*", match.string)[0])],
    "T018": [("T1.VEC", "FAC_GCHE(~)FAC_DRTE", r"FAC_DRTE\1FAC_GCHE")],
    "T019": [("S1.VEC", "RTYSA:LNK\n.*\n\n.*FAC_GCHE~QACSN:0", "")],
    "T020": [("S1.VEC", r"PTCSN:5\n(CORCC:\+2.00;\+2.00;\n)", r"PTCSN:7\n\1CORCC:+1.00;+1.00;\n\1")],
    "T021": [("S1.VEC", r"PTCSN:2\n(.*\n)", r"PTCSN:3\n\1\1")],
    "T022": [("T2.VEC", "OBJ;SUBDSECT_id", "OBJ;LIEUDIT_id")],
    "T024": [("S1.VEC", "(SUBDFISC_PARCELLE\n)FTCSN:2(\n.*\n)", r"\1FTCSN:3\2FTPCP:EDAB01;SeTOP_1;FEA;Objet_2\n")],
    "T026": [
        (
            "S1.VEC",
            r"PTCSN:5\n(CORCC:\+2.00;\+2.00;\n)",
            r"PTCSN:2005\n\1" + "".join(f"CORCC:+{n * n % 2003 / 200};+{n % 2 * 9}.;\n" for n in range(2000)),
        )
    ],
}


@pytest.fixture(scope="module")
def lot(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    files = lots.written(folder)
    assert check(folder) == []
    return files


@pytest.mark.parametrize("code", LOT_FAULTS)
def test_a_fault_in_a_lot(tmp_path, lot, code):
    for change in LOT_FAULTS[code]:
        lot = lots.edit(lot, *change)
    found = [finding for finding in check(save(lot, tmp_path / "edigeo-25123000AB01")) if finding["code"] == code]
    assert found and all(finding["file"] and finding["line"] for finding in found)


def test_a_cause_is_not_buried_under_its_consequences(tmp_path, lot):
    cut = {**lot, "EDAB01T1.VEC": lot["EDAB01T1.VEC"][:900]}
    assert [finding["code"][:3] for finding in check(save(cut, tmp_path / "cut"))] == ["G00"]
    bare = {"E000AB01.THF": lot["E000AB01.THF"]}
    assert {finding["code"] for finding in check(save(bare, tmp_path / "bare"))} == {"G015"}
    assert set(codes(open_(tmp_path / "bare", CHECK="YES"))) == {"G015"}


def test_the_layer_shows_the_fault_on_the_map(tmp_path, lot):
    save(lots.edit(lot, *LOT_FAULTS["T012"][0]), tmp_path)
    assert codes(open_(tmp_path)) == []
    assert {(row["CODE"], row["wkt"]) for row in rows(open_(tmp_path, CHECK="YES"), "FINDINGS")} == {
        ("T012", "POINT (10 0)")
    }
