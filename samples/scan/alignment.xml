<?xml version="1.0" encoding="UTF-8"?>
<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2">
<Units><Metric linearUnit="meter"/></Units>
<Alignments><Alignment name="Synthetic" staStart="12300" length="120.0">
<CoordGeom>
<Line length="20.0"><Start>1200000.000000 2600000.000000</Start><End>1200012.884354 2600015.296844</End></Line>
<Spiral length="60.0" rot="cw" spiType="clothoid" radiusStart="INF" radiusEnd="450.0"><Start>1200012.884354 2600015.296844</Start><End>1200050.500773 2600062.025668</End><PI>1200038.659063 2600045.897656</PI></Spiral>
<Curve length="40.0" rot="cw" radius="450.0"><Start>1200050.500773 2600062.025668</Start><End>1200072.710956 2600095.277052</End><Center>1199687.774130 2600328.351375</Center></Curve>
</CoordGeom>
<Profile><ProfAlign name="Synthetic"><PVI>12300.0 400.000000</PVI><ParaCurve length="60.0">12360.0 400.720000</ParaCurve><PVI>12420.0 400.960000</PVI></ProfAlign></Profile>
<Cant gauge="1.435" rotationPoint="center">
<CantStation station="12300.0" appliedCant="0.0" speed="80" curvature="cw"/>
<CantStation station="12320.0" appliedCant="0.0" speed="80" curvature="cw"/>
<CantStation station="12380.0" appliedCant="100.0" speed="80" curvature="cw"/>
<CantStation station="12420.0" appliedCant="100.0" speed="80" curvature="cw"/>
</Cant>
</Alignment></Alignments>
</LandXML>
