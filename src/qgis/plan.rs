//! How the printed plan draws each class. Lines are measured on paper, and symbols on the ground.

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Shape {
    Point,
    Line,
    Area,
    Mixed,
}

/// A QGIS symbol layer.
#[derive(Clone, Copy)]
pub(super) struct Stroke {
    pub class: &'static str,
    /// As `name=value`, with spaces between.
    pub properties: &'static str,
}

/// An entry of the legend.
pub(super) struct Rule {
    pub title: &'static str,
    /// The features that it draws. An empty filter takes the rest.
    pub filter: &'static str,
    pub strokes: &'static [Stroke],
}

pub(super) struct Look {
    pub class: &'static str,
    pub title: &'static str,
    pub group: &'static str,
    /// The smallest scale at which it is drawn, or 0.
    pub min_scale: u32,
    /// Its symbols turn with `ORI`.
    pub is_oriented: bool,
    pub rules: &'static [Rule],
}

const fn look(
    class: &'static str,
    title: &'static str,
    group: &'static str,
    min_scale: u32,
    rules: &'static [Rule],
) -> Look {
    Look {
        class,
        title,
        group,
        min_scale,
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

const fn line(properties: &'static str) -> Stroke {
    Stroke {
        class: LINE,
        properties,
    }
}

const fn fill(properties: &'static str) -> Stroke {
    Stroke {
        class: FILL,
        properties,
    }
}

const fn mark(properties: &'static str) -> Stroke {
    Stroke {
        class: MARK,
        properties,
    }
}

const fn rule(title: &'static str, filter: &'static str, strokes: &'static [Stroke]) -> Rule {
    Rule {
        title,
        filter,
        strokes,
    }
}

const WATER: &[Stroke] = &[fill(
    "color=#bfe3f7 outline_color=#3c87be outline_width=0.15",
)];
const THIN: Stroke = line("line_color=#404040 line_width=0.13");
const DASHED: Stroke =
    line("line_color=#404040 line_width=0.15 use_custom_dash=1 customdash=1.5;0.8");
const RING: Stroke = mark("name=circle size=1.1 color=#ffffff");

// A party wall, ditch, fence or hedge is marked on both sides of the boundary, and a private one on its owner's.
const WALL: [Stroke; 2] = [
    mark("name=line size=2 angle=90 offset=0.5,0 outline_width=0.3"),
    mark("name=line size=2 angle=90 offset=-0.5,0 outline_width=0.3"),
];
const DITCH: [Stroke; 2] = [
    mark("name=line size=2.4 angle=90 offset=0.5,0 outline_color=#3c87be outline_width=0.3"),
    mark("name=line size=2.4 angle=90 offset=-0.5,0 outline_color=#3c87be outline_width=0.3"),
];
const FENCE: [Stroke; 2] = [
    mark("name=cross2 size=0.8 offset=0,0.7"),
    mark("name=cross2 size=0.8 offset=0,-0.7"),
];
const HEDGE: [Stroke; 2] = [
    mark("name=circle size=0.9 offset=0,0.7 color=#5b9a4b outline_style=no"),
    mark("name=circle size=0.9 offset=0,-0.7 color=#5b9a4b outline_style=no"),
];

/// From the top of the drawing to the bottom.
#[rustfmt::skip]
pub(super) const LOOKS: &[Look] = &[
    look("FINDINGS", "Anomalies", "Contrôle", 0, &[
        rule("Erreur", "SEVERITY = 'error'", &[mark("name=circle size=3 size_unit=MM color=#d7191c outline_color=#ffffff")]),
        rule("Autre", "", &[mark("name=circle size=2.2 size_unit=MM color=#fdae61 outline_color=#ffffff")]),
    ]),
    look("ECRITURE_ATTRIBUT", "Écritures", "Écritures", 0, &[]),
    look("NUMVOIE", "Numéros de voirie", "Écritures", 2_500, &[]),
    look("VOIEP", "Ensembles immobiliers", "Écritures", 2_500, &[]),
    oriented(look("PTCANV", "Points de canevas", "Repères", 10_000, &[
        rule("Nivellement", "SYM IN ('77','78','79','80')", &[mark("name=circle size=2.2 color=#ffffff"), mark("name=circle size=0.8")]),
        rule("Borne de commune", "SYM = '81'", &[mark("name=square size=2.2 color=#ffffff"), mark("name=circle size=0.6")]),
        rule("Canevas", "", &[mark("name=equilateral_triangle size=3 color=#ffffff"), mark("name=circle size=0.4")]),
    ])),
    look("BORNE", "Bornes", "Repères", 3_000, &[rule("Borne", "", &[RING])]),
    oriented(look("BOULON", "Boulons", "Repères", 3_000, &[rule("Boulon", "", &[RING, mark("name=circle size=0.4")])])),
    look("CROIX", "Croix gravées", "Repères", 3_000, &[rule("Croix", "", &[mark("name=cross size=1.4")])]),
    oriented(look("SYMBLIM", "Mitoyenneté", "Repères", 2_500, &[
        rule("Mur mitoyen", "SYM = '39'", &WALL), rule("Mur non mitoyen", "SYM = '40'", &[WALL[1]]),
        rule("Fossé mitoyen", "SYM = '41'", &DITCH), rule("Fossé non mitoyen", "SYM = '42'", &[DITCH[1]]),
        rule("Clôture mitoyenne", "SYM = '43'", &FENCE), rule("Clôture non mitoyenne", "SYM = '44'", &[FENCE[1]]),
        rule("Haie mitoyenne", "SYM = '45'", &HEDGE), rule("Haie non mitoyenne", "SYM = '46'", &[HEDGE[1]]),
        rule("Autre", "", &[mark("name=circle size=0.5")]),
    ])),
    oriented(look("TPOINT", "Détails ponctuels", "Détails", 5_000, &[
        rule("Calvaire", "SYM = '12'", &[mark("name=line size=3.6 offset=0,-1.8"), mark("name=cross size=2 offset=0,-2.6"), RING]),
        rule("Sens du courant", "SYM = '30'", &[mark("name=line size=7 angle=90 outline_color=#3c87be"), mark("name=arrowhead size=2 offset=3.5,0 outline_color=#3c87be")]),
        rule("Pylône", "SYM = '50'", &[mark("name=square size=2 color=#ffffff"), mark("name=cross2 size=2")]),
        rule("Puits", "SYM = '63'", &[mark("name=circle size=1.8 color=#bfe3f7"), mark("name=circle size=0.5")]),
        rule("Autre", "", &[mark("name=circle size=0.5")]),
    ])),
    look("TLINE", "Détails linéaires", "Détails", 15_000, &[
        rule("Limite d'État ou de département", "SYM IN ('17','18')", &[line("line_width=0.6 line_style=dash_dot")]),
        rule("Amorce de commune", "SYM = '19'", &[line("line_width=0.4 line_style=dash_dot")]),
        rule("Chemin, sentier", "SYM IN ('21','22','23')", &[DASHED]),
        rule("Conduite, ligne", "SYM IN ('24','25','26','27')", &[line("line_color=#707070 line_width=0.18 line_style=dash_dot_dot")]),
        rule("Voie ferrée", "SYM = '29'", &[line("line_width=0.35")]),
        rule("Support d'écriture", "SYM = '13'", &[]),
        rule("Autre", "", &[THIN]),
    ]),
    look("ZONCOMMUNI", "Axes des voies", "Détails", 5_000, &[]),
    look("PARCELLE", "Parcelles", "Parcellaire", 50_000, &[rule("Parcelle", "", &[fill("style=no outline_color=#000000 outline_width=0.2")])]),
    look("SUBDFISC", "Subdivisions fiscales", "Parcellaire", 10_000, &[rule("Subdivision", "", &[line("line_color=#808080 line_width=0.1")])]),
    look("CHARGE", "Charges", "Parcellaire", 5_000, &[rule("Charge", "", &[DASHED])]),
    look("BATIMENT", "Bâtiments", "Bâti et eau", 25_000, &[
        rule("Bâti léger", "DUR = '02'", &[fill("color=#ffeeb8 outline_width=0.12"), fill("color=#d9a520 style=b_diagonal outline_style=no")]),
        rule("Bâti dur", "", &[fill("color=#ffcc33 outline_width=0.15")]),
    ]),
    look("TSURF", "Détails surfaciques", "Bâti et eau", 25_000, &[
        rule("Étang, piscine", "SYM IN ('34','65','66')", WATER),
        rule("Cimetière", "SYM IN ('51','52','53')", &[fill("color=#9a9a9a style=cross outline_width=0.15")]),
        rule("Tunnel", "SYM = '37'", &[DASHED]),
        rule("Autre", "", &[fill("style=no outline_color=#404040 outline_width=0.13")]),
    ]),
    look("TRONFLUV", "Cours d'eau", "Bâti et eau", 0, &[rule("Cours d'eau", "", WATER)]),
    look("TRONROUTE", "Voirie", "Bâti et eau", 25_000, &[rule("Voirie", "", &[fill("color=#f0f0f0 outline_style=no")])]),
    look("LIEUDIT", "Lieux-dits", "Limites", 25_000, &[rule("Lieu-dit", "", &[line("line_color=#a9d39e line_width=0.7")])]),
    look("SUBDSECT", "Feuilles", "Limites", 100_000, &[rule("Feuille", "", &[line("line_color=#f3b56b line_width=0.5")])]),
    look("SECTION", "Sections", "Limites", 250_000, &[rule("Section", "", &[line("line_color=#f3b56b line_width=1")])]),
    look("COMMUNE", "Commune", "Limites", 0, &[rule("Commune", "", &[line("line_color=#c9b3d9 line_width=1.8")])]),
];

/// For a layer that the plan does not know.
pub(super) fn plain(shape: Shape) -> &'static [Rule] {
    const POINT: &[Rule] = &[rule(
        "",
        "",
        &[mark(
            "name=circle size=1.2 size_unit=MM color=#707070 outline_style=no",
        )],
    )];
    const PATH: &[Rule] = &[rule("", "", &[THIN])];
    const AREA: &[Rule] = &[rule(
        "",
        "",
        &[fill("style=no outline_color=#707070 outline_width=0.13")],
    )];
    match shape {
        Shape::Point => POINT,
        Shape::Line => PATH,
        Shape::Area | Shape::Mixed => AREA,
    }
}

/// What a symbol layer has unless it says otherwise.
pub(super) fn defaults(class: &str) -> &'static str {
    match class {
        MARK => {
            "color=#000000 outline_color=#000000 outline_width=0.15 size_unit=MapUnit offset_unit=MapUnit"
        }
        FILL => "outline_color=#000000 joinstyle=round",
        _ => "line_color=#000000 joinstyle=round capstyle=flat",
    }
}
