//! How the printed plan draws each class. Lines are measured on paper, and symbols on the ground.

use super::layers::Shape;

/// A QGIS symbol layer: its class, and its properties as `name=value` with spaces between.
pub(crate) type Stroke = (&'static str, &'static str);

/// An entry of the legend: its title, the features that it draws, and how. An empty filter takes the rest.
pub(crate) type Rule = (&'static str, &'static str, &'static [Stroke]);

pub(crate) struct Look {
    pub class: &'static str,
    pub title: &'static str,
    pub group: &'static str,
    /// The smallest scale at which it is drawn, or 0.
    pub farthest: u32,
    /// Its symbols turn with `ORI`.
    pub is_oriented: bool,
    pub rules: &'static [Rule],
}

const fn look(
    class: &'static str,
    title: &'static str,
    group: &'static str,
    farthest: u32,
    rules: &'static [Rule],
) -> Look {
    Look {
        class,
        title,
        group,
        farthest,
        is_oriented: false,
        rules,
    }
}

const fn oriented(look: Look) -> Look {
    Look {
        is_oriented: true,
        ..look
    }
}

const LINE: &str = "SimpleLine";
const FILL: &str = "SimpleFill";
const MARK: &str = "SimpleMarker";

const WATER: &[Stroke] = &[(
    FILL,
    "color=#bfe3f7 outline_color=#3c87be outline_width=0.15",
)];
const THIN: Stroke = (LINE, "line_color=#404040 line_width=0.13");
const DASHED: Stroke = (
    LINE,
    "line_color=#404040 line_width=0.15 use_custom_dash=1 customdash=1.5;0.8",
);
const RING: Stroke = (MARK, "name=circle size=1.1 color=#ffffff");

// A party wall, ditch, fence or hedge is marked on both sides of the boundary, and a private one on its owner's.
const WALL: [Stroke; 2] = [
    (
        MARK,
        "name=line size=2 angle=90 offset=0.5,0 outline_width=0.3",
    ),
    (
        MARK,
        "name=line size=2 angle=90 offset=-0.5,0 outline_width=0.3",
    ),
];
const DITCH: [Stroke; 2] = [
    (
        MARK,
        "name=line size=2.4 angle=90 offset=0.5,0 outline_color=#3c87be outline_width=0.3",
    ),
    (
        MARK,
        "name=line size=2.4 angle=90 offset=-0.5,0 outline_color=#3c87be outline_width=0.3",
    ),
];
const FENCE: [Stroke; 2] = [
    (MARK, "name=cross2 size=0.8 offset=0,0.7"),
    (MARK, "name=cross2 size=0.8 offset=0,-0.7"),
];
const HEDGE: [Stroke; 2] = [
    (
        MARK,
        "name=circle size=0.9 offset=0,0.7 color=#5b9a4b outline_style=no",
    ),
    (
        MARK,
        "name=circle size=0.9 offset=0,-0.7 color=#5b9a4b outline_style=no",
    ),
];

/// From the top of the drawing to the bottom.
#[rustfmt::skip]
pub(crate) const LOOKS: &[Look] = &[
    look("FINDINGS", "Anomalies", "Contrôle", 0, &[
        ("Erreur", "SEVERITY = 'error'", &[(MARK, "name=circle size=3 size_unit=MM color=#d7191c outline_color=#ffffff")]),
        ("Autre", "", &[(MARK, "name=circle size=2.2 size_unit=MM color=#fdae61 outline_color=#ffffff")]),
    ]),
    look("ECRITURE_ATTRIBUT", "Écritures", "Écritures", 0, &[]),
    look("NUMVOIE", "Numéros de voirie", "Écritures", 2_500, &[]),
    look("VOIEP", "Ensembles immobiliers", "Écritures", 2_500, &[]),
    oriented(look("PTCANV", "Points de canevas", "Repères", 10_000, &[
        ("Nivellement", "SYM IN ('77','78','79','80')", &[(MARK, "name=circle size=2.2 color=#ffffff"), (MARK, "name=circle size=0.8")]),
        ("Borne de commune", "SYM = '81'", &[(MARK, "name=square size=2.2 color=#ffffff"), (MARK, "name=circle size=0.6")]),
        ("Canevas", "", &[(MARK, "name=equilateral_triangle size=3 color=#ffffff"), (MARK, "name=circle size=0.4")]),
    ])),
    look("BORNE", "Bornes", "Repères", 3_000, &[("Borne", "", &[RING])]),
    oriented(look("BOULON", "Boulons", "Repères", 3_000, &[("Boulon", "", &[RING, (MARK, "name=circle size=0.4")])])),
    look("CROIX", "Croix gravées", "Repères", 3_000, &[("Croix", "", &[(MARK, "name=cross size=1.4")])]),
    oriented(look("SYMBLIM", "Mitoyenneté", "Repères", 2_500, &[
        ("Mur mitoyen", "SYM = '39'", &WALL), ("Mur non mitoyen", "SYM = '40'", &[WALL[1]]),
        ("Fossé mitoyen", "SYM = '41'", &DITCH), ("Fossé non mitoyen", "SYM = '42'", &[DITCH[1]]),
        ("Clôture mitoyenne", "SYM = '43'", &FENCE), ("Clôture non mitoyenne", "SYM = '44'", &[FENCE[1]]),
        ("Haie mitoyenne", "SYM = '45'", &HEDGE), ("Haie non mitoyenne", "SYM = '46'", &[HEDGE[1]]),
        ("Autre", "", &[(MARK, "name=circle size=0.5")]),
    ])),
    oriented(look("TPOINT", "Détails ponctuels", "Détails", 5_000, &[
        ("Calvaire", "SYM = '12'", &[(MARK, "name=line size=3.6 offset=0,-1.8"), (MARK, "name=cross size=2 offset=0,-2.6"), RING]),
        ("Sens du courant", "SYM = '30'", &[(MARK, "name=line size=7 angle=90 outline_color=#3c87be"), (MARK, "name=arrowhead size=2 offset=3.5,0 outline_color=#3c87be")]),
        ("Pylône", "SYM = '50'", &[(MARK, "name=square size=2 color=#ffffff"), (MARK, "name=cross2 size=2")]),
        ("Puits", "SYM = '63'", &[(MARK, "name=circle size=1.8 color=#bfe3f7"), (MARK, "name=circle size=0.5")]),
        ("Autre", "", &[(MARK, "name=circle size=0.5")]),
    ])),
    look("TLINE", "Détails linéaires", "Détails", 15_000, &[
        ("Limite d'État ou de département", "SYM IN ('17','18')", &[(LINE, "line_width=0.6 line_style=dash_dot")]),
        ("Amorce de commune", "SYM = '19'", &[(LINE, "line_width=0.4 line_style=dash_dot")]),
        ("Chemin, sentier", "SYM IN ('21','22','23')", &[DASHED]),
        ("Conduite, ligne", "SYM IN ('24','25','26','27')", &[(LINE, "line_color=#707070 line_width=0.18 line_style=dash_dot_dot")]),
        ("Voie ferrée", "SYM = '29'", &[(LINE, "line_width=0.35")]),
        ("Support d'écriture", "SYM = '13'", &[]),
        ("Autre", "", &[THIN]),
    ]),
    look("ZONCOMMUNI", "Axes des voies", "Détails", 5_000, &[]),
    look("PARCELLE", "Parcelles", "Parcellaire", 50_000, &[("Parcelle", "", &[(FILL, "style=no outline_color=#000000 outline_width=0.2")])]),
    look("SUBDFISC", "Subdivisions fiscales", "Parcellaire", 10_000, &[("Subdivision", "", &[(LINE, "line_color=#808080 line_width=0.1")])]),
    look("CHARGE", "Charges", "Parcellaire", 5_000, &[("Charge", "", &[DASHED])]),
    look("BATIMENT", "Bâtiments", "Bâti et eau", 25_000, &[
        ("Bâti léger", "DUR = '02'", &[(FILL, "color=#ffeeb8 outline_width=0.12"), (FILL, "color=#d9a520 style=b_diagonal outline_style=no")]),
        ("Bâti dur", "", &[(FILL, "color=#ffcc33 outline_width=0.15")]),
    ]),
    look("TSURF", "Détails surfaciques", "Bâti et eau", 25_000, &[
        ("Étang, piscine", "SYM IN ('34','65','66')", WATER),
        ("Cimetière", "SYM IN ('51','52','53')", &[(FILL, "color=#9a9a9a style=cross outline_width=0.15")]),
        ("Tunnel", "SYM = '37'", &[DASHED]),
        ("Autre", "", &[(FILL, "style=no outline_color=#404040 outline_width=0.13")]),
    ]),
    look("TRONFLUV", "Cours d'eau", "Bâti et eau", 0, &[("Cours d'eau", "", WATER)]),
    look("TRONROUTE", "Voirie", "Bâti et eau", 25_000, &[("Voirie", "", &[(FILL, "color=#f0f0f0 outline_style=no")])]),
    look("LIEUDIT", "Lieux-dits", "Limites", 25_000, &[("Lieu-dit", "", &[(LINE, "line_color=#a9d39e line_width=0.7")])]),
    look("SUBDSECT", "Feuilles", "Limites", 100_000, &[("Feuille", "", &[(LINE, "line_color=#f3b56b line_width=0.5")])]),
    look("SECTION", "Sections", "Limites", 250_000, &[("Section", "", &[(LINE, "line_color=#f3b56b line_width=1")])]),
    look("COMMUNE", "Commune", "Limites", 0, &[("Commune", "", &[(LINE, "line_color=#c9b3d9 line_width=1.8")])]),
];

/// For a layer that the plan does not know.
pub(crate) fn plain(shape: Shape) -> &'static [Rule] {
    match shape {
        Shape::Point => &[(
            "",
            "",
            &[(
                MARK,
                "name=circle size=1.2 size_unit=MM color=#707070 outline_style=no",
            )],
        )],
        Shape::Line => &[("", "", &[THIN])],
        _ => &[(
            "",
            "",
            &[(FILL, "style=no outline_color=#707070 outline_width=0.13")],
        )],
    }
}

/// What a symbol layer has unless it says otherwise.
pub(crate) fn defaults(class: &str) -> &'static str {
    match class {
        MARK => {
            "color=#000000 outline_color=#000000 outline_width=0.15 size_unit=MapUnit offset_unit=MapUnit"
        }
        FILL => "outline_color=#000000 joinstyle=round",
        _ => "line_color=#000000 joinstyle=round capstyle=flat",
    }
}
