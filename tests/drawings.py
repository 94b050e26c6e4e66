"""DXF drawings, written group by group."""

import math

TABLES = """0 SECTION 2 TABLES 0 TABLE 2 LTYPE
0 LTYPE 2 DASHED 73 2 49 0.5 49 -0.25  0 LTYPE 2 HIDDEN 73 2 49 0.25 49 -0.125
0 LTYPE 2 DASHDOT 73 4 49 0.5 49 -0.25 49 0 49 -0.25  0 LTYPE 2 DOT 73 2 49 0 49 -0.25
0 ENDTAB 0 TABLE 2 LAYER 0 LAYER 2 frozen 70 1 62 7  0 LAYER 2 off 70 0 62 -1 0 ENDTAB 0 ENDSEC"""
BLOCKS = """0 SECTION 2 BLOCKS 0 BLOCK 2 tree
0 CIRCLE 8 0 10 0 20 0 40 1  0 LINE 8 0 10 -1 20 0 11 1 21 0  0 ENDBLK 0 ENDSEC"""

# One of most things, each with round figures or with a curve.
HOUSE = [
    "CIRCLE 8 holes 10 0 20 0 40 5",
    "ARC 8 walls 6 DASHED 10 20 20 0 40 5 50 0 51 90",
    "ELLIPSE 8 holes 10 0 20 9 30 0 11 4 21 3 31 0 40 0.5 41 0.3 42 2",
    "LWPOLYLINE 8 walls 90 4 70 1 10 0 20 0 42 0.1 10 4 20 0 10 4 20 4 42 -1 10 0 20 4",
    "3DFACE 8 walls 10 0 20 0 30 0 11 4 21 0 31 0 12 4 22 0 32 3 13 0 23 0 33 3",
    "HATCH 8 fills 2 SOLID 70 1 91 1 92 1 93 2 72 2 10 0 20 0 40 5 50 0 51 180 73 1 72 1 10 -5 20 0 11 5 21 0 97 0",
    "INSERT 8 garden 2 tree 10 9 20 9 41 2 42 1 50 30",
    "TEXT 8 frozen 10 1 20 2 40 0.5 1 Mairie",
]


def dxf(folder, *entities):
    """An entity is its type, then its codes and values."""
    words = f"{TABLES} {BLOCKS} 0 SECTION 2 ENTITIES 0 {' 0 '.join(entities)} 0 ENDSEC 0 EOF".split()
    path = folder / "drawing.dxf"
    path.write_text("\n".join([*words, ""]))
    return path


def around(sides, radius=5.0, centre=(0.0, 0.0)):
    """The corners of a regular polygon, counter-clockwise from the east."""
    angles = (2 * math.pi * corner / sides for corner in range(sides))
    return [(centre[0] + radius * math.cos(angle), centre[1] + radius * math.sin(angle)) for angle in angles]


def polyline(points, classes=""):
    return f"LWPOLYLINE {classes} 8 a 90 {len(points)} 70 1 " + " ".join(f"10 {x!r} 20 {y!r}" for x, y in points)
