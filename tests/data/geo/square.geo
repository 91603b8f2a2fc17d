// The unit square, with n cells an edge.
// Kind 0 is a grid of squares, 1 irregular triangles, and 2 squares on the left of triangles.
DefineConstant[ n = 4, kind = 0 ];

Point(1) = {0, 0, 0, 1 / n};  Point(2) = {1, 0, 0, 1 / n};
Point(3) = {1, 1, 0, 1 / n};  Point(4) = {0, 1, 0, 1 / n};

// Extrusion places a grid's nodes to round-off, and Transfinite only to about 1e-12.
If (kind == 1)
  Line(1) = {1, 2};  Line(2) = {2, 3};  Line(3) = {3, 4};  Line(4) = {4, 1};
  Transfinite Curve{1:4} = n + 1;
  Curve Loop(1) = {1:4};
  Plane Surface(1) = {1};
  Mesh.Algorithm = 5;  // the default makes nearly regular triangles
Else
  columns = kind == 0 ? n : Floor(n / 2);
  left[] = Extrude {0, 1, 0} { Point{1}; Layers{n}; };
  grid[] = Extrude {columns / n, 0, 0} { Curve{left[1]}; Layers{columns}; Recombine; };
EndIf
If (kind == 2)
  ends[] = PointsOf{ Curve{grid[0]}; };
  Line(101) = {ends[0], 2};  Line(102) = {2, 3};  Line(103) = {3, ends[1]};
  Transfinite Curve{101, 103} = n - columns + 1;
  Transfinite Curve{102} = n + 1;
  Curve Loop(101) = {101, 102, 103, -grid[0]};
  Plane Surface(101) = {101};
EndIf

e = 1e-3;
Physical Curve("left") = Curve In BoundingBox{-e, -e, -e, e, 1 + e, e};
Physical Curve("right") = Curve In BoundingBox{1 - e, -e, -e, 1 + e, 1 + e, e};
Physical Curve("bottom") = Curve In BoundingBox{-e, -e, -e, 1 + e, e, e};
Physical Curve("top") = Curve In BoundingBox{-e, 1 - e, -e, 1 + e, 1 + e, e};
Physical Surface("gas") = Surface{:};
