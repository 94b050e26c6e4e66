//! The code lists of §8.1, each code with its definition.

pub(crate) type CodeList = &'static [(&'static str, &'static str)];

/// The administration's dictionary of 2025 adds these to the standard of 2013, for what it detects on aerial
/// photographs ("foncier innovant").
pub(super) const DUR_SINCE_2025: CodeList = &[("03", "Bâti FI")];
pub(super) const SYM_SINCE_2025: CodeList = &[("66", "Piscine FI")];

pub(super) const DUR: CodeList = &[("01", "Bâti dur"), ("02", "Bâti léger")];

pub(super) const INDP: CodeList = &[
    ("01", "Parcelle figurée au plan"),
    ("02", "Parcelle non figurée au plan"),
];

pub(super) const QUPL: CodeList = &[
    ("01", "Plan régulier établi avant le 20/03/1980"),
    ("02", "Plan non régulier"),
    ("03", "Plan de qualité P3 ou CP [10 cm]"),
    ("04", "Plan de qualité P4 ou CP [20 cm]"),
    ("05", "Plan de qualité P5 ou CP [40 cm]"),
];

pub(super) const COPL: CodeList = &[
    ("01", "Ancien plan"),
    ("02", "Plan rénové par voie de mise à jour"),
    ("03", "Plan rénové par voie de renouvellement"),
    ("04", "Plan rénové par voie de réfection"),
    ("05", "Plan remanié"),
    ("06", "Plan obtenu par remembrement ou AFAF"),
    ("07", "Plan obtenu par exploitation de plans d'arpentage"),
];

pub(super) const INP: CodeList = &[
    ("00", "Inconnu"),
    ("01", "Numérisation manuelle"),
    ("02", "Numérisation par scanner"),
    ("03", "Incorporation directe sans numérisation préalable"),
];

pub(super) const CAN: CodeList = &[
    ("00", "Inconnu"),
    ("01", "IGN"),
    ("02", "Cadastre"),
    ("03", "Commune"),
    ("04", "Équipement"),
    ("05", "Département"),
    ("06", "SNCF"),
    ("07", "RATP"),
    ("08", "EDF"),
    ("09", "GDF"),
    ("10", "Collectivité territoriale"),
    ("98", "Divers maîtres d'ouvrage"),
];

pub(super) const MAP: CodeList = &[
    ("00", "Inconnu"),
    ("01", "Non matérialisé"),
    ("02", "Matérialisé"),
    ("03", "Rivet ou boulon"),
    ("04", "Croix gravée"),
    ("06", "Pylône"),
    ("07", "Borne"),
    ("98", "Autre point net et stable, naturel ou artificiel"),
];

pub(super) const PALT: CodeList = &[
    ("00", "Inconnu"),
    ("01", "Canevas de nivellement direct de haute précision"),
    ("02", "Canevas de nivellement direct de précision"),
    ("03", "Canevas de nivellement direct ordinaire"),
    ("04", "Canevas de nivellement indirect géodésique"),
    ("05", "Canevas de nivellement indirect trigonométrique"),
    ("06", "Cote altimétrique obtenue par photogrammétrie"),
    ("98", "Autre canevas de nivellement"),
];

#[rustfmt::skip]
pub(super) const PPLN: CodeList = &[
    ("00", "Inconnu"),
    ("01", "Canevas géodésique du 1er ordre"),
    ("02", "Canevas géodésique du 2ème ordre"),
    ("03", "Canevas géodésique du 3ème ordre"),
    ("04", "Canevas géodésique du 4ème ordre"),
    ("05", "Canevas complémentaire (5ème ordre)"),
    ("06", "Canevas d'ensemble ou de stéréopréparation de précision"),
    ("07", "Canevas d'ensemble ou de stéréopréparation ordinaire, y compris triangulation < 1980"),
    ("08", "Canevas polygonal de précision"),
    ("09", "Canevas polygonal ordinaire ou antérieur à 1980"),
    ("10", "Aérocanevas ou charpente photogrammétrique"),
    ("11", "Point de charpente"),
    ("12", "Localisation planimétrique d'un point de nivellement"),
    ("20", "Canevas pérenne ou de précision (depuis 2001)"),
    ("21", "Canevas ordinaire ou préalable à AFAF ou de stéréopréparation pour une PdV \
            inférieure au 1/4000 (depuis 2001)"),
    ("22", "Canevas de stéréopréparation pour une PdV au 1/2500 (depuis 2001)"),
    ("23", "Canevas d'appui pour géoréférencement (depuis 2001)"),
    ("24", "Canevas géodésique RGF93-RRF"),
    ("25", "Canevas géodésique RGF93-RBF"),
    ("26", "Canevas géodésique RGF93-RDF"),
    ("27", "Canevas géodésique WGS84-UTM Nord fuseau 20 (Guadeloupe et Martinique)"),
    ("28", "Canevas géodésique RGF95-UTM Nord fuseau 22 (Guyane)"),
    ("29", "Canevas géodésique RGR92-UTM Sud fuseau 40 (Réunion)"),
    ("30", "Canevas géodésique RGM04-UTM Sud fuseau 38 (Mayotte)"),
    ("98", "Point de levé cadastral"),
];

#[rustfmt::skip]
pub(super) const SYM: CodeList = &[
    ("12", "Calvaire"),
    ("13", "Texture transparente"),
    ("14", "Symbole d'église"),
    ("15", "Symbole de mosquée"),
    ("16", "Symbole de synagogue"),
    ("17", "Limite d'État"),
    ("18", "Limite de département"),
    ("19", "Amorce de limite de commune"),
    ("21", "Chemin"),
    ("22", "Amorce de voie"),
    ("23", "Trottoirs et sentiers"),
    ("24", "Gazoduc ou oléoduc"),
    ("25", "Aqueduc"),
    ("26", "Téléphérique"),
    ("27", "Ligne de transport de force"),
    ("29", "Rail de chemin de fer"),
    ("30", "Flèche de cours d'eau"),
    ("31", "Flèche de rattachement d'un numéro de parcelle ou de la référence d'un bâtiment sur \
            le domaine non cadastré"),
    ("32", "Limite surfacique ne formant pas parcelle"),
    ("33", "Parapet de pont"),
    ("34", "Étang, lac, mare"),
    ("37", "Tunnel"),
    ("39", "Mur mitoyen"),
    ("40", "Mur non mitoyen"),
    ("41", "Fossé mitoyen"),
    ("42", "Fossé non mitoyen"),
    ("43", "Clôture mitoyenne"),
    ("44", "Clôture non mitoyenne"),
    ("45", "Haie mitoyenne"),
    ("46", "Haie non mitoyenne"),
    ("47", "Halte"),
    ("48", "Arrêt"),
    ("49", "Station"),
    ("50", "Pylône"),
    ("51", "Cimetière chrétien"),
    ("52", "Cimetière israélite"),
    ("53", "Cimetière musulman"),
    ("62", "Terrain de sports, petits ruisseaux"),
    ("63", "Puits"),
    ("64", "Parking, terrasse, surplomb"),
    ("65", "Piscine"),
    ("71", "Point géodésique borné"),
    ("72", "Point géodésique non borné"),
    ("73", "Point borné de canevas cadastral ordinaire ou préalable à AFAF ou d'appui d'une \
            prise de vues permettant la confection d'un plan de classe de précision [20 cm]"),
    ("74", "Point borné de canevas pérenne ou de précision"),
    ("75", "Point borné de canevas d'appui d'une prise de vues permettant la confection d'un \
            plan de classe de précision [10 cm]"),
    ("76", "Point borné d'appui de géoréférencement"),
    ("77", "Repère NGF"),
    ("78", "Borne du NGF"),
    ("79", "Nivellement MRL"),
    ("80", "Autre repère de nivellement"),
    ("81", "Borne limite de commune"),
    ("98", "Divers"),
];
