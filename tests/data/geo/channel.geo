// Half of a plane channel of height 1, in nearly square cells, n of them across the half.
// With triangles = 1, the cells are irregular triangles.
DefineConstant[ n = 4, length = 1, triangles = 0 ];

Point(1) = {0, 0, 0};  Point(2) = {length, 0, 0};  Point(3) = {length, 0.5, 0};  Point(4) = {0, 0.5, 0};
Line(1) = {1, 2};  Line(2) = {2, 3};  Line(3) = {3, 4};  Line(4) = {4, 1};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
Transfinite Curve{1, 3} = Ceil(2 * n * length) + 1;
Transfinite Curve{2, 4} = n + 1;
If (triangles)
  Mesh.Algorithm = 5;  // the default makes nearly regular ones
Else
  Transfinite Surface{1};
  Recombine Surface{1};
EndIf

Physical Curve("inlet") = {4};
Physical Curve("outlet") = {2};
Physical Curve("wall") = {3};
Physical Curve("symmetry") = {1};
Physical Surface("gas") = {1};
