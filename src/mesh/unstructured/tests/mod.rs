mod faults;
mod formats;
mod shapes;
mod splitting;

use std::fmt::Write;

use super::geometry::{dot, length, minus};
use super::*;

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/{name}.msh", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

const CUBES: [&str; 6] =
    ["22", "22_binary", "22_second_order", "41", "41_binary", "41_partitioned"];

fn cube(format: &str) -> Vec<u8> {
    fixture(&format!("tests/data/meshes/cube_{format}"))
}

fn read(bytes: impl AsRef<[u8]>) -> Unstructured {
    scaled(bytes, 1.0).unwrap()
}

fn scaled(bytes: impl AsRef<[u8]>, scale: f64) -> Result<Unstructured, String> {
    Unstructured::from_gmsh(
        World::ALONE,
        &crate::mesh::GmshSource::Bytes(bytes.as_ref().into()),
        scale,
        Ungrouped::Solid,
    )
}

/// A file of format 2.2 from each element's type, group and nodes. Numbers start at 1.
fn file(points: &[Point], elements: &[(u8, u32, Vec<usize>)]) -> String {
    let mut text = format!("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n", points.len());
    for (index, [x, y, z]) in points.iter().enumerate() {
        writeln!(text, "{} {x} {y} {z}", index + 1).unwrap();
    }
    writeln!(text, "$EndNodes\n$Elements\n{}", elements.len()).unwrap();
    for (index, (kind, group, nodes)) in elements.iter().enumerate() {
        let nodes: Vec<_> = nodes.iter().map(usize::to_string).collect();
        writeln!(text, "{} {kind} 2 {group} 1 {}", index + 1, nodes.join(" ")).unwrap();
    }
    text + "$EndElements\n"
}

/// A file of one cell, with all its faces in one group.
fn single(shape: Shape, points: &[Point]) -> String {
    let mut elements = vec![(shape as u8 + 2, 1, (1..=points.len()).collect())];
    for face in shape.faces() {
        elements.push((face.len() as u8 - 1, 1, face.iter().map(|place| place + 1).collect()));
    }
    file(points, &elements)
}

/// Two triangles of opposite orientations, with gaps in the numbers, stray elements, a group on the
/// edge between them, and one of them repeated in a second group.
const SQUARE: &str = r#"$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
2
1 7 "hot wall"
2 7 "gas"
$EndPhysicalNames
$Nodes
5
40 0 1 3
10 0 0 3
20 1 0 3
99 5 5 5
30 1 1 3
$EndNodes
$Elements
10
1 15 2 7 1 99
2 1 2 8 1 99 10
3 1 2 7 1 30 20
4 1 2 7 1 10 20
5 1 2 3 1 30 40
6 1 2 3 1 40 10
7 1 2 9 1 10 30
50 2 2 7 1 10 20 30
51 2 2 8 1 10 20 30
60 2 2 7 1 10 40 30
$EndElements
"#;

fn close(a: Point, b: Point) -> bool {
    length(minus(a, b)) < 1e-13
}

/// Checks that each cell is closed and agrees with its neighbours, and gives the whole volume.
fn check(mesh: &Unstructured) -> f64 {
    for cell in 0..mesh.cell_count() {
        let (mut closure, mut area, mut divergence) = ([0.0; 3], 0.0, 0.0);
        for index in 0..mesh.face_count(cell) {
            let face = mesh.face(cell, index);
            closure = minus(closure, face.normal.map(|part| part * face.area));
            area += face.area;
            divergence += face.area * dot(face.normal, minus(face.centre, mesh.centre(cell)));
            match face.across {
                Across::Boundary(boundary) => {
                    assert!(mesh.boundary_faces(boundary).contains(&(cell as u32, index as u32)));
                }
                Across::Cell(other) => {
                    let mut faces = (0..mesh.face_count(other)).map(|at| mesh.face(other, at));
                    let twin = faces.find(|twin| twin.across == Across::Cell(cell)).unwrap();
                    assert_eq!((twin.centre, twin.area), (face.centre, face.area));
                    assert_eq!(twin.normal, face.normal.map(|part| -part));
                }
            }
        }
        assert!(length(closure) < 1e-15 * area, "cell {cell} is open by {closure:?}");
        // Only a flat face obeys this exactly.
        assert!((divergence / (mesh.dims() as f64 * mesh.volume(cell)) - 1.0).abs() < 0.01);
    }
    (0..mesh.cell_count()).map(|cell| mesh.volume(cell)).sum()
}
