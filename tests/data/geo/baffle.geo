// A channel of height 1, half of which a plate closes. With `thickness` 0 the plate is a line in the gas.
DefineConstant[ thickness = 0, size = 0.08 ];
SetFactory("OpenCASCADE");
Rectangle(1) = {-1.5, 0, 0, 3, 1};
If (thickness > 0)
  Rectangle(2) = {-thickness / 2, 0, 0, thickness, 0.5};
  BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;}
Else
  Point(10) = {0, 0, 0};  Point(11) = {0, 0.5, 0};  Line(10) = {10, 11};
  BooleanFragments{Surface{1}; Delete;}{Curve{10}; Delete;}
EndIf
inlet() = Curve In BoundingBox{-1.6, -1, -1, -1.4, 2, 1};
outlet() = Curve In BoundingBox{1.4, -1, -1, 1.6, 2, 1};
plate() = Curve In BoundingBox{-0.5, -1, -1, 0.5, 0.6, 1};
walls() = Curve{:};  walls() -= inlet();  walls() -= outlet();  walls() -= plate();
MeshSize{Point{:}} = size;
MeshSize{Point In BoundingBox{-0.5, 0.4, -1, 0.5, 0.6, 1}} = size / 8;
Physical Curve("inlet") = inlet();
Physical Curve("outlet") = outlet();
Physical Curve("plate") = plate();
Physical Curve("walls") = walls();
Physical Surface("gas") = Surface{:};
