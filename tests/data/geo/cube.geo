// The unit cube, with n cells an edge. Kind 0 is a grid of cubes, and 1 irregular tetrahedra.
// Kind 2 has hexahedra and prisms at the back, and tetrahedra, joined by pyramids, at the front.
DefineConstant[ n = 4, kind = 0 ];

Point(1) = {0, 0, 0};
Mesh.MeshSizeMin = 1 / n;
Mesh.MeshSizeMax = 1 / n;

// Extrusion in layers places a grid's nodes to round-off, and Transfinite only to about 1e-12.
If (kind == 0)
  edge[] = Extrude {0, 1, 0} { Point{1}; Layers{n}; };
  back[] = Extrude {1, 0, 0} { Curve{edge[1]}; Layers{n}; Recombine; };
  Extrude {0, 0, 1} { Surface{back[1]}; Layers{n}; Recombine; }
ElseIf (kind == 1)
  edge[] = Extrude {0, 1, 0} { Point{1}; };
  back[] = Extrude {1, 0, 0} { Curve{edge[1]}; };
  Extrude {0, 0, 1} { Surface{back[1]}; }
  Transfinite Curve{:} = n + 1;
Else
  half = Floor(n / 2);
  edge[] = Extrude {0, 1, 0} { Point{1}; Layers{n}; };
  squares[] = Extrude {half / n, 0, 0} { Curve{edge[1]}; Layers{half}; Recombine; };
  triangles[] = Extrude {1 - half / n, 0, 0} { Curve{squares[0]}; };
  cubes[] = Extrude {0, 0, half / n} { Surface{squares[1]}; Layers{half}; Recombine; };
  prisms[] = Extrude {0, 0, half / n} { Surface{triangles[1]}; Layers{half}; Recombine; };
  Extrude {0, 0, 1 - half / n} { Surface{cubes[0], prisms[0]}; }
EndIf

e = 1e-3;
f = 1 + e;
Physical Surface("left") = Surface In BoundingBox{-e, -e, -e, e, f, f};
Physical Surface("right") = Surface In BoundingBox{1 - e, -e, -e, f, f, f};
Physical Surface("bottom") = Surface In BoundingBox{-e, -e, -e, f, e, f};
Physical Surface("top") = Surface In BoundingBox{-e, 1 - e, -e, f, f, f};
Physical Surface("back") = Surface In BoundingBox{-e, -e, -e, f, f, e};
Physical Surface("front") = Surface In BoundingBox{-e, -e, 1 - e, f, f, f};
Physical Volume("gas") = Volume{:};
