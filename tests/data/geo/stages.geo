// The upper half of `count` stages of a Knudsen pump, each 4 long: a narrow part, and then a wide one. The mesh
// starts and ends in the middle of a wide part.
DefineConstant[ count = 1, n = 6 ];
SetFactory("OpenCASCADE");
For k In {0:count - 1}
  Rectangle(5 * k + 1) = {4 * k, 0, 0, 1, 0.5};
  Rectangle(5 * k + 2) = {4 * k + 1, 0, 0, 2, 0.5};
  Rectangle(5 * k + 3) = {4 * k + 3, 0, 0, 1, 0.5};
  Rectangle(5 * k + 4) = {4 * k, 0.5, 0, 1, 0.5};
  Rectangle(5 * k + 5) = {4 * k + 3, 0.5, 0, 1, 0.5};
EndFor
Coherence;
Transfinite Curve{:} = n + 1;
For k In {0:count - 1}
  Transfinite Curve{Curve In BoundingBox{4 * k + 0.9, -0.1, -1, 4 * k + 3.1, 0.1, 1}} = 2 * n + 1;
  Transfinite Curve{Curve In BoundingBox{4 * k + 0.9, 0.4, -1, 4 * k + 3.1, 0.6, 1}} = 2 * n + 1;
EndFor
Transfinite Surface{:};
Recombine Surface{:};
left() = Curve In BoundingBox{-0.1, -1, -1, 0.1, 2, 1};
right() = Curve In BoundingBox{4 * count - 0.1, -1, -1, 4 * count + 0.1, 2, 1};
middle() = Curve In BoundingBox{-1, -0.1, -1, 4 * count + 1, 0.1, 1};
walls() = Abs(CombinedBoundary{Surface{:};});  walls() -= left();  walls() -= right();  walls() -= middle();
Physical Curve("left") = left();
Physical Curve("right") = right();
Physical Curve("middle") = middle();
Physical Curve("walls") = walls();
Physical Surface("gas") = Surface{:};
