//! The attributes of chapter 8, and their code lists.

#[derive(Debug)]
pub(crate) struct Attribute {
    pub code: &'static str,
    /// The format letter of its values.
    pub format: u8,
    /// The most characters that a value may have in any class.
    pub length: usize,
    pub codes: &'static [(&'static str, &'static str)],
}

impl Attribute {
    pub(crate) fn coded(code: &str) -> Option<&'static Self> {
        ATTRIBUTES
            .iter()
            .chain(LABEL_ATTRIBUTES)
            .find(|attribute| attribute.code == code)
    }

    pub(crate) fn meaning(&self, code: &str) -> Option<&'static str> {
        self.codes
            .iter()
            .find(|(known, _)| *known == code)
            .map(|(_, meaning)| *meaning)
    }
}

/// What the SCD calls the attribute with this code.
pub(crate) fn attribute_id(code: &str) -> String {
    if is_label_attribute(code) {
        format!("ID_S_ATT_{code}")
    } else {
        format!("{code}_id")
    }
}

pub(crate) fn is_label_attribute(code: &str) -> bool {
    LABEL_ATTRIBUTES
        .iter()
        .any(|attribute| attribute.code == code)
}

const fn plain(code: &'static str, format: u8, length: usize) -> Attribute {
    Attribute {
        code,
        format,
        length,
        codes: &[],
    }
}

const fn listed(code: &'static str, codes: &'static [(&'static str, &'static str)]) -> Attribute {
    Attribute {
        code,
        format: b'A',
        length: 2,
        codes,
    }
}

const LABEL_ATTRIBUTES: &[Attribute] = &[
    plain("FON", b'T', 256),
    plain("HEI", b'R', 32),
    plain("TYU", b'A', 10),
    plain("CEF", b'R', 32),
    plain("CSP", b'R', 32),
    plain("DI1", b'R', 32),
    plain("DI2", b'R', 32),
    plain("DI3", b'R', 32),
    plain("DI4", b'R', 32),
    plain("TPA", b'A', 10),
    plain("HTA", b'A', 10),
    plain("VTA", b'A', 10),
    plain("ATR", b'P', 256),
];

#[rustfmt::skip]
const ATTRIBUTES: &[Attribute] = &[
    plain("IDU", b'T', 12), plain("SUPF", b'R', 10), plain("COAR", b'T', 1), plain("RCAD", b'T', 10),
    plain("EOR", b'T', 6), plain("ICL", b'R', 7), plain("ORI", b'R', 9),
    plain("DEDI", b'T', 10), plain("DIS", b'T', 10), plain("DRED", b'T', 10),
    plain("TEX", b'T', 255), plain("TEX2", b'T', 255), plain("TEX3", b'T', 255), plain("TEX4", b'T', 255),
    plain("TEX5", b'T', 255), plain("TEX6", b'T', 255), plain("TEX7", b'T', 255), plain("TEX8", b'T', 255),
    plain("TEX9", b'T', 255), plain("TEX10", b'T', 255),
    listed("DUR", &[("01", "Bâti dur"), ("02", "Bâti léger")]),
    listed("INDP", &[("01", "Parcelle figurée au plan"), ("02", "Parcelle non figurée au plan")]),
    listed("QUPL", &[
        ("01", "Plan régulier établi avant le 20/03/1980"), ("02", "Plan non régulier"),
        ("03", "Plan de qualité P3 ou CP [10 cm]"), ("04", "Plan de qualité P4 ou CP [20 cm]"),
        ("05", "Plan de qualité P5 ou CP [40 cm]"),
    ]),
    listed("COPL", &[
        ("01", "Ancien plan"), ("02", "Plan rénové par voie de mise à jour"),
        ("03", "Plan rénové par voie de renouvellement"), ("04", "Plan rénové par voie de réfection"),
        ("05", "Plan remanié"), ("06", "Plan obtenu par remembrement ou AFAF"),
        ("07", "Plan obtenu par exploitation de plans d'arpentage"),
    ]),
    listed("INP", &[
        ("00", "Inconnu"), ("01", "Numérisation manuelle"), ("02", "Numérisation par scanner"),
        ("03", "Incorporation directe sans numérisation préalable"),
    ]),
    listed("CAN", &[
        ("00", "Inconnu"), ("01", "IGN"), ("02", "Cadastre"), ("03", "Commune"), ("04", "Équipement"),
        ("05", "Département"), ("06", "SNCF"), ("07", "RATP"), ("08", "EDF"), ("09", "GDF"),
        ("10", "Collectivité territoriale"), ("98", "Divers maîtres d'ouvrage"),
    ]),
    listed("MAP", &[
        ("00", "Inconnu"), ("01", "Non matérialisé"), ("02", "Matérialisé"), ("03", "Rivet ou boulon"),
        ("04", "Croix gravée"), ("06", "Pylône"), ("07", "Borne"),
        ("98", "Autre point net et stable, naturel ou artificiel"),
    ]),
    listed("PALT", &[
        ("00", "Inconnu"), ("01", "Canevas de nivellement direct de haute précision"),
        ("02", "Canevas de nivellement direct de précision"), ("03", "Canevas de nivellement direct ordinaire"),
        ("04", "Canevas de nivellement indirect géodésique"),
        ("05", "Canevas de nivellement indirect trigonométrique"),
        ("06", "Cote altimétrique obtenue par photogrammétrie"), ("98", "Autre canevas de nivellement"),
    ]),
    listed("PPLN", &[
        ("00", "Inconnu"), ("01", "Canevas géodésique du 1er ordre"), ("02", "Canevas géodésique du 2ème ordre"),
        ("03", "Canevas géodésique du 3ème ordre"), ("04", "Canevas géodésique du 4ème ordre"),
        ("05", "Canevas complémentaire (5ème ordre)"),
        ("06", "Canevas d'ensemble ou de stéréopréparation de précision"),
        ("07", "Canevas d'ensemble ou de stéréopréparation ordinaire"), ("08", "Canevas polygonal de précision"),
        ("09", "Canevas polygonal ordinaire ou antérieur à 1980"),
        ("10", "Aérocanevas ou charpente photogrammétrique"), ("11", "Point de charpente"),
        ("12", "Localisation planimétrique d'un point de nivellement"),
        ("20", "Canevas pérenne ou de précision (depuis 2001)"),
        ("21", "Canevas ordinaire ou préalable à AFAF (depuis 2001)"),
        ("22", "Canevas de stéréopréparation pour une PdV au 1/2500 (depuis 2001)"),
        ("23", "Canevas d'appui pour géoréférencement (depuis 2001)"), ("98", "Autre canevas planimétrique"),
    ]),
    listed("SYM", &[
        ("12", "Calvaire"), ("13", "Texture transparente"), ("14", "Symbole d'église"),
        ("15", "Symbole de mosquée"), ("16", "Symbole de synagogue"), ("17", "Limite d'État"),
        ("18", "Limite de département"), ("19", "Amorce de limite de commune"), ("21", "Chemin"),
        ("22", "Amorce de voie"), ("23", "Trottoirs et sentiers"), ("24", "Gazoduc ou oléoduc"),
        ("25", "Aqueduc"), ("26", "Téléphérique"), ("27", "Ligne de transport de force"),
        ("29", "Rail de chemin de fer"), ("30", "Flèche de cours d'eau"), ("31", "Flèche de rattachement"),
        ("32", "Limite surfacique ne formant pas parcelle"), ("33", "Parapet de pont"),
        ("34", "Étang, lac, mare"), ("37", "Tunnel"), ("39", "Mur mitoyen"), ("40", "Mur non mitoyen"),
        ("41", "Fossé mitoyen"), ("42", "Fossé non mitoyen"), ("43", "Clôture mitoyenne"),
        ("44", "Clôture non mitoyenne"), ("45", "Haie mitoyenne"), ("46", "Haie non mitoyenne"),
        ("47", "Halte"), ("48", "Arrêt"), ("49", "Station"), ("50", "Pylône"), ("51", "Cimetière chrétien"),
        ("52", "Cimetière israélite"), ("53", "Cimetière musulman"), ("62", "Terrain de sports, petits ruisseaux"),
        ("63", "Puits"), ("64", "Parking, terrasse, surplomb"), ("65", "Piscine"),
        ("71", "Point géodésique borné"), ("72", "Point géodésique non borné"),
        ("73", "Point borné de canevas cadastral ordinaire"),
        ("74", "Point borné de canevas pérenne ou de précision"),
        ("75", "Point borné de canevas d'appui d'une prise de vues"),
        ("76", "Point borné d'appui de géoréférencement"), ("77", "Repère NGF"), ("78", "Borne du NGF"),
        ("79", "Nivellement MRL"), ("80", "Autre repère de nivellement"), ("81", "Borne limite de commune"),
        ("98", "Divers"),
    ]),
];
