"""Small synthetic IFC alignments, written as text, with positions from scipy's quadrature."""

import cmath

from alignments import CURVE, HEADING, ORIGIN, SHARES
from scipy.integrate import quad

CANT = [
    (0, 50, 0, 0, 0, 0),
    (50, 60, 0, 0.12, 0, 0),
    (110, 100, 0.12, 0.12, 0, 0),
    (210, 60, 0.12, 0, 0, 0),
    (270, 50, 0, 0, 0, 0),
]
"""Start, length, and the left and then the right rail at both ends."""
GRADES = [
    ("CONSTANTGRADIENT", 0, 100, 400, 0.01, 0.01),
    ("PARABOLICARC", 100, 100, 401, 0.01, -0.01),
    ("CONSTANTGRADIENT", 200, 120, 401, -0.01, -0.01),
]


def ifc(
    elements=CURVE,
    cant=CANT,
    grades=GRADES,
    stations=((0, 1000),),
    start=ORIGIN,
    heading=HEADING,
    unit=1.0,
    more="",
):
    """A station is its distance, its value, and for an equation the incoming one. `unit` is 1 or 0.001."""
    lines = []

    def add(text):
        lines.append(f"#{len(lines) + 1}={text};")
        return f"#{len(lines)}"

    def rooted(kind, rest):
        return add(f"IFC{kind}('{len(lines):022}',$,{rest})")

    def reals(*values, unit=unit):
        return ",".join(f"{value / unit:.12f}" for value in values)

    def layout(kind, segments, rest=""):
        own = rooted("ALIGNMENT" + kind, "$,$,$,$,$" + rest)
        parts = [
            rooted("ALIGNMENTSEGMENT", "$,$,$,$,$," + add(f"IFCALIGNMENT{kind}SEGMENT($,$,{each})"))
            for each in segments
        ]
        rooted("RELNESTS", f"$,$,{own},({','.join(parts)})")
        return own

    add(f"IFCSIUNIT(*,.LENGTHUNIT.,{'$' if unit == 1 else '.MILLI.'},.METRE.)")
    add("IFCUNITASSIGNMENT((#1))")
    add("IFCCARTESIANPOINT((0.,0.,0.))")
    add("IFCAXIS2PLACEMENT3D(#3,$,$)")
    add("IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,#4,$)")
    rooted("PROJECT", "'P',$,$,$,$,(#5),#2")
    plan = []
    for length, *radii in elements:
        first, last = (-1 / radius if radius else 0 for radius in radii)
        kind = "CLOTHOID" if first != last else "CIRCULARARC" if first else "LINE"
        point = add(f"IFCCARTESIANPOINT(({reals(start.real, start.imag)}))")
        plan.append(f"{point},{reals(heading, unit=1)},{reals(-radii[0], -radii[1], length)},$,.{kind}.")

        def turned(s, first=first, last=last, length=length):
            return quad(lambda u: first + (last - first) * SHARES["clothoid"](u / length), 0, s)[0]

        start += quad(lambda s, at=heading: cmath.rect(1, at + turned(s)), 0, length, complex_func=True)[0]
        heading += turned(length)
    vertical = [f"{reals(*each[1:4])},{reals(*each[4:], unit=1)},$,.{each[0]}." for each in grades]
    layouts = [layout("HORIZONTAL", plan), layout("VERTICAL", vertical)]
    layouts.append(layout("CANT", [f"{reals(*each)},.LINEARTRANSITION." for each in cant], "," + reals(1.5)))
    alignment = rooted("ALIGNMENT", f"'A',$,$,{add('IFCLOCALPLACEMENT($,#4)')},$,$")
    rooted("RELNESTS", f"$,$,{alignment},({','.join(layouts)})")
    for distance, *values in stations:
        at = add(f"IFCPOINTBYDISTANCEEXPRESSION(IFCLENGTHMEASURE({reals(distance)}),$,$,$,$)")
        place = add(f"IFCLINEARPLACEMENT($,{add(f'IFCAXIS2PLACEMENTLINEAR({at},$,$)')},$)")
        referent = rooted("REFERENT", f"$,$,$,{place},$,.STATION.")
        named = zip(("Station", "IncomingStation"), values, strict=False)
        own = [
            add(f"IFCPROPERTYSINGLEVALUE('{name}',$,IFCLENGTHMEASURE({reals(value)}),$)")
            for name, value in named
        ]
        properties = rooted("PROPERTYSET", f"'Pset_Stationing',$,({','.join(own)})")
        rooted("RELDEFINESBYPROPERTIES", f"$,$,({referent}),{properties}")
        rooted("RELNESTS", f"$,$,{alignment},({referent})")
    head = "FILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');\nFILE_SCHEMA(('IFC4X3'));"
    return "\n".join(
        ["ISO-10303-21;\nHEADER;", head, "ENDSEC;\nDATA;", *lines, more, "ENDSEC;\nEND-ISO-10303-21;\n"]
    )
