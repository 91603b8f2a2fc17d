//! Each fault of a mesh or its boundaries ends every rank with status 2 and one message.

use std::fs;

use crate::common::gmsh::{Cells, Mesh};
use crate::common::{Job, RANK};

fn assert_refused(job: Job, parts: &[&str]) {
    // No rank leaves before both have noted their status, since mpirun would then end the other.
    let job = job.ranks(2).prelude(&format!(
        r#""$0" "$@"; status=$?; echo $status > status_{RANK}
           until [ -s status_0 ] && [ -s status_1 ]; do sleep 0.02; done; exit $status"#
    ));
    job.attempt().assert_fails(2, parts);
    for name in ["status_0", "status_1"] {
        assert_eq!(fs::read_to_string(job.home.path().join(name)).unwrap(), "2\n");
    }
    assert!(!job.output("").exists());
}

#[test]
fn a_file_that_is_no_good_mesh_is_refused() {
    let square = Mesh::new(2, Cells::Grid, 2);
    assert_refused(
        square.job("'wall'").set("domain.mesh=other.msh"),
        &["other.msh", "no such file"],
    );
    let faults: [(Mesh, &[&str]); 6] = [
        (square.edited(|text| text[..text.len() - 30].into()), &["mesh.msh", "line ", "cut off"]),
        (square.edited(|_| "solid part\n".into()), &["line 1", "not a Gmsh mesh"]),
        (square.edited(|text| text.replace("$Nodes\n9", "$Nodes\n900000000000")), &["line "]),
        (
            square.edited(|text| text.replace(" 1 2 4 ", " 1 2 0 ")),
            &["in no physical group", "element "],
        ),
        (square.moved(|[x, y, z]| [x, y.min(0.5), z]), &["element ", "no volume"]),
        (Mesh::of("cube", 2, "-setnumber n 2"), &["this is a surface", "gmsh -3"]),
    ];
    for (mesh, parts) in faults {
        assert_refused(mesh.job("'wall'"), parts);
    }
}

#[test]
fn entries_must_match_the_groups_and_walls_move_along_themselves() {
    let mesh = Mesh::new(2, Cells::Grid, 2).bent();
    let groups = "`left`, `right`, `bottom`, `top`";
    for (settings, parts) in [
        (
            "boundary={left='wall', right='wall', top='wall'}",
            &["boundary.bottom is missing", groups][..],
        ),
        ("boundary.botom=wall", &[groups, "did you mean `bottom`?"]),
        ("boundary.top=periodic", &["boundary.top cannot be periodic"]),
        (
            "boundary.top={type='wall', velocity=[0.1, 0]}",
            &["boundary.top moves along its normal", "at x = "],
        ),
        (
            "boundary.top={type='wall', velocity=[0, 't']}",
            &["boundary.top moves along its normal", "t = "],
        ),
        ("scheme.reconstruction=weno5", &["need the lines of a box"]),
    ] {
        assert_refused(mesh.job("'wall'").set(settings), parts);
    }
}
