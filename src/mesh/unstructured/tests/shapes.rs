use std::f64::consts::PI;

use super::*;

const BASE: [Point; 4] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];

fn raised(base: &[Point]) -> Vec<Point> {
    base.iter().copied().chain(base.iter().map(|&[x, y, _]| [x, y, 1.0])).collect()
}

#[test]
fn every_shape_has_its_volume_and_centroid_in_either_orientation() {
    let ([a, b, c, d], top, third) = (BASE, [0.0, 0.0, 1.0], 1.0 / 3.0);
    // Under the warped lid z = 1 + xy, taken as four triangles.
    let mut warped = raised(&BASE);
    warped[6][2] = 2.0;
    let dart = vec![a, b, [0.25, 0.25, 0.0], d];
    let cases = [
        (Shape::Triangle, vec![a, b, d], 0.5, [third, third, 0.0]),
        (Shape::Quadrilateral, vec![a, [2.0, 0.0, 0.0], c, d], 1.5, [7.0 / 9.0, 4.0 / 9.0, 0.0]),
        (Shape::Quadrilateral, dart, 0.25, [0.25, 0.25, 0.0]),
        (Shape::Tetrahedron, vec![a, b, d, top], 1.0 / 6.0, [0.25; 3]),
        (Shape::Hexahedron, raised(&BASE), 1.0, [0.5; 3]),
        (Shape::Hexahedron, warped, 1.25, [8.0 / 15.0, 8.0 / 15.0, 31.0 / 48.0]),
        (Shape::Prism, raised(&[a, b, d]), 0.5, [third, third, 0.5]),
        (Shape::Pyramid, vec![a, b, c, d, top], third, [0.375, 0.375, 0.25]),
    ];
    for (shape, points, volume, centre) in cases {
        for sign in [1.0, -1.0] {
            let mirror = |[x, y, z]: Point| [sign * x, y, z];
            let mesh = read(single(shape, &points.iter().copied().map(mirror).collect::<Vec<_>>()));
            assert_eq!((mesh.shape(0), mesh.dims()), (shape, shape.dims()));
            assert!((check(&mesh) - volume).abs() < 1e-15, "{shape:?}");
            assert!(close(mesh.centre(0), mirror(centre)), "{shape:?}: {:?}", mesh.centre(0));
            for index in 0..mesh.face_count(0) {
                let around: Vec<_> = mesh.face_corners(0, index).collect();
                let normal = geometry::face(&mesh.part.cells.points, &around).1;
                assert!(close(normal, mesh.face(0, index).normal));
            }
        }
    }
}

#[test]
fn a_thin_cell_far_from_the_origin_is_closed() {
    let skew = |&[x, y, z]: &Point| [1e3 + x + 0.3 * y, y - 0.7 * x, 1e-7 * z + 0.1 * x];
    let mesh = read(single(Shape::Hexahedron, &raised(&BASE).iter().map(skew).collect::<Vec<_>>()));
    assert!((check(&mesh) / 1.21e-7 - 1.0).abs() < 1e-5);
}

#[test]
fn the_bundled_meshes_have_their_volumes_and_groups() {
    let outside = ["farfield", "symmetry", "body"].as_slice();
    let inside = ["inlet", "outlet", "wall", "symmetry"].as_slice();
    for (name, volume, groups) in [
        ("cylinder", 50.0 - PI / 8.0, outside),
        ("sphere", 63.0 - PI / 24.0, outside),
        ("tube", PI / 4.0, inside),
        ("couette_cylinders", 3.0 * PI, &["inner", "outer"]),
        ("poiseuille", 5.0, inside),
    ] {
        let mesh = read(fixture(&format!("cases/{name}")));
        assert!((check(&mesh) / volume - 1.0).abs() < 0.003, "{name}");
        assert_eq!(mesh.boundary_names(), groups);
    }
}

#[test]
fn runs_of_cells_are_compact_on_a_graded_mesh() {
    let n = 48;
    let node = |i: usize, j: usize| 1 + i + (n + 1) * j;
    let place = |k: usize| [1.1f64.powi((k % (n + 1)) as i32), (k / (n + 1)) as f64, 0.0];
    let points: Vec<_> = (0..(n + 1) * (n + 1)).map(place).collect();
    let mut elements = Vec::new();
    for scrambled in (0..n * n).map(|cell| cell * 1001 % (n * n)) {
        let (i, j) = (scrambled % n, scrambled / n);
        elements.push((3, 1, vec![node(i, j), node(i + 1, j), node(i + 1, j + 1), node(i, j + 1)]));
    }
    for (k, end) in (0..n).flat_map(|k| [(k, 0), (k, n)]) {
        elements.push((1, 1, vec![node(k, end), node(k + 1, end)]));
        elements.push((1, 1, vec![node(end, k), node(end, k + 1)]));
    }
    let mesh = read(file(&points, &elements));
    for cell in 0..n * n {
        assert_eq!(mesh.element_number(cell), u64::from(mesh.file_order()[cell]) + 1);
    }
    for parts in [4, 7, 64] {
        let part = |cell: usize| cell * parts / (n * n);
        let is_cut = |&(cell, index): &(usize, usize)| match mesh.across(cell, index) {
            Across::Cell(other) => part(cell) < part(other),
            Across::Boundary(_) => false,
        };
        let cut = (0..4 * n * n).map(|face| (face / 4, face % 4)).filter(is_cut).count();
        let between_squares = 2.0 * n as f64 * ((parts as f64).sqrt() - 1.0);
        assert!((cut as f64) < 1.6 * between_squares, "{parts} parts cut {cut} faces");
    }
}
