//! The manual's commands and case files run, and its links lead somewhere.
//!
//! Each page gets a folder that holds `cases/`, in which its blocks are taken in order.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::common::{Job, repository};
use tempfile::TempDir;

/// Other people's programs, which set up a machine or show a file.
const FOREIGN: [&str; 8] =
    ["cargo", "export", "gmsh", "module", "paraview", "pip", "rustup", "sudo"];
const LAUNCHERS: [&str; 3] = ["mpirun", "mpiexec", "srun"];
const SUBCOMMANDS: [&str; 6] = ["bench", "chart", "check", "converge", "example", "plot"];
/// A step ends at each snapshot, so this is three steps of any case.
const END: &str = "3e-5";
const EVERY: &str = "output.every=1e-5";
/// What shortens a steady solve. Each kind of run ignores the keys of the other.
const LOOSE: &str = "steady.tolerance=0.99";
/// Stands for the reader's own case and runs.
const STAND_IN: &str = "cases/sod.toml";

struct Page {
    path: PathBuf,
    /// The lines outside the blocks.
    prose: Vec<String>,
    /// The language and the text of each.
    blocks: Vec<(String, String)>,
}

impl Page {
    fn all() -> Vec<Self> {
        let docs = fs::read_dir(repository("docs")).unwrap().map(|entry| entry.unwrap().path());
        let docs = docs.filter(|path| path.extension().is_some_and(|kind| kind == "md"));
        docs.chain([repository("README.md")]).map(|path| Self::read(&path)).collect()
    }

    fn read(path: &Path) -> Self {
        let mut page = Self { path: path.into(), prose: Vec::new(), blocks: Vec::new() };
        for (index, part) in fs::read_to_string(path).unwrap().split("```").enumerate() {
            if index % 2 == 0 {
                page.prose.extend(part.lines().map(String::from));
            } else {
                let (language, text) = part.split_once('\n').unwrap();
                page.blocks.push((language.into(), text.into()));
            }
        }
        page
    }

    /// As GitHub makes them from the headings.
    fn anchors(&self) -> Vec<String> {
        let slug = |heading: &str| {
            let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
            words.chars().filter(|&c| c.is_alphanumeric() || c == '-' || c == '_').collect()
        };
        self.prose.iter().filter(|line| line.starts_with('#')).map(|line| slug(line)).collect()
    }

    /// The targets of its relative links and pictures.
    fn links(&self) -> Vec<&str> {
        let targets = self.prose.iter().flat_map(|line| {
            [("](", ')'), ("src=\"", '"')].into_iter().flat_map(|(open, close)| {
                line.split(open).skip(1).filter_map(move |rest| Some(rest.split_once(close)?.0))
            })
        });
        targets.filter(|target| !target.contains("://")).collect()
    }
}

/// Someone who follows one page.
struct Reader<'a> {
    page: &'a Path,
    /// A job holds it while it runs.
    home: Option<TempDir>,
    folder: PathBuf,
    commands: usize,
    cases: usize,
}

impl<'a> Reader<'a> {
    fn follow(page: &'a Page) -> Self {
        let home = TempDir::new().unwrap();
        let folder = home.path().to_path_buf();
        fs::create_dir(folder.join("cases")).unwrap();
        for entry in fs::read_dir(repository("cases")).unwrap().map(Result::unwrap) {
            fs::copy(entry.path(), folder.join("cases").join(entry.file_name())).unwrap();
        }
        let mut reader = Self { page: &page.path, home: Some(home), folder, commands: 0, cases: 0 };
        for (language, text) in &page.blocks {
            match language.as_str() {
                "sh" => reader.shell(text),
                "toml" => reader.case(text),
                "python" | "rust" | "text" | "geo" => {}
                other => panic!("{:?} has a block of the unknown language `{other}`", page.path),
            }
        }
        reader
    }

    /// Asserts that the program succeeds, and gives what it printed.
    fn execute(&mut self, ranks: usize, arguments: &[&str]) -> String {
        let mut job = Job::command(arguments).ranks(ranks);
        job = job.prelude(&format!("cd '{}'", self.folder.display()));
        job.home = self.home.take().unwrap();
        let outcome = job.attempt();
        self.home = Some(job.home);
        assert_eq!(outcome.status, Some(0), "{:?}: {arguments:?}: {}", self.page, outcome.stderr);
        outcome.stdout
    }

    fn run_briefly(&mut self, case: &str, output: &str) {
        let end = format!("time.end={END}");
        let told = self
            .execute(1, &[case, "--output", output, "--set", &end, "--set", EVERY, "--set", LOOSE]);
        assert!(told.contains("Output is in "), "{:?}: {told}", self.page);
    }

    /// A block without a domain or without collisions is a part of a case, and need only be TOML.
    fn case(&mut self, text: &str) {
        let case: toml::Table =
            text.parse().unwrap_or_else(|cause| panic!("{:?}: {cause}", self.page));
        let Some(domain) = case.get("domain").filter(|_| case.contains_key("collision")) else {
            return;
        };
        let mesh = domain.get("mesh").and_then(toml::Value::as_str);
        if let Some(mesh) = mesh.filter(|mesh| !self.folder.join(mesh).exists()) {
            fs::copy(repository("cases").join(mesh), self.folder.join(mesh))
                .unwrap_or_else(|cause| panic!("{:?}: {mesh} is not bundled: {cause}", self.page));
        }
        fs::write(self.folder.join("block.toml"), text).unwrap();
        // Only the case as it stands can show a step that is too long.
        self.execute(1, &["check", "block.toml"]);
        self.run_briefly("block.toml", "block");
        self.cases += 1;
    }

    fn shell(&mut self, text: &str) {
        for line in text.replace("\\\n", " ").lines().map(|line| format!(" {line}")) {
            let code = line.split(" #").next().unwrap();
            for command in code.split(" && ").filter(|command| !command.trim().is_empty()) {
                let (command, target) =
                    command.split_once(" > ").map_or((command, None), |(a, b)| (a, Some(b)));
                let words = self.words(command);
                let told = self.command(&words.iter().map(String::as_str).collect::<Vec<_>>());
                if let Some(target) = target {
                    fs::write(self.folder.join(target.trim()), told).unwrap();
                }
            }
        }
    }

    /// As the shell splits them, without the variables that are set ahead of the program.
    fn words(&self, command: &str) -> Vec<String> {
        let script = format!("printf '%s\\n' {command}");
        let split = Command::new("sh").args(["-c", &script]).current_dir(&self.folder).output();
        let split = split.unwrap();
        assert!(split.status.success(), "{:?}: {command}: {split:?}", self.page);
        let words = String::from_utf8(split.stdout).unwrap();
        words.lines().skip_while(|word| word.contains('=')).map(String::from).collect()
    }

    fn command(&mut self, words: &[&str]) -> String {
        let is_ours = |word: &str| word.starts_with("scripts/") || word.starts_with("jobs/");
        match words {
            ["kinetic-hpc", arguments @ ..] => return self.kinetic_hpc(1, arguments),
            // Two ranks stand for whatever the launcher asks of a cluster.
            [launcher, ..] if LAUNCHERS.contains(launcher) => {
                let program = words.iter().position(|&word| word == "kinetic-hpc").unwrap();
                return self.kinetic_hpc(2, &words[program + 1..]);
            }
            ["cd", folder] => self.folder.push(folder),
            // Jobs need Slurm, and scripts build the program or rewrite the manual.
            [program, ..] if *program == "sbatch" || is_ours(program) => {
                let script = words.iter().find(|word| is_ours(word));
                let exists = script.is_some_and(|script| repository(script).is_file());
                assert!(exists, "{:?}: {words:?} names no script of ours", self.page);
            }
            [program, ..] if FOREIGN.contains(program) => {}
            _ => panic!("{:?}: no rule says how to try {words:?}", self.page),
        }
        String::new()
    }

    fn kinetic_hpc(&mut self, ranks: usize, arguments: &[&str]) -> String {
        self.supply(arguments);
        // A later --set would hide a mistake in the command's own end.
        let own = arguments.iter().find_map(|word| word.strip_prefix("time.end="));
        let end = |end: &str| format!("time.end=min({}, {end})", own.unwrap_or(end));
        // A shorter study would have no differences to draw.
        let (run, study) = (end(END), end("2e-3"));
        let shortening: &[&str] = match arguments[0] {
            "bench" => &["--milliseconds", "1"],
            "converge" => &["--set", &study],
            other if SUBCOMMANDS.contains(&other) || other.starts_with('-') => &[],
            _ => &["--set", &run, "--set", EVERY, "--set", LOOSE],
        };
        self.commands += 1;
        self.execute(ranks, &[arguments, shortening].concat())
    }

    /// Makes what a command takes to be the reader's own: `case.toml`, runs to plot and tables to chart.
    fn supply(&mut self, arguments: &[&str]) {
        if arguments.contains(&"case.toml") && !self.folder.join("case.toml").exists() {
            fs::copy(repository(STAND_IN), self.folder.join("case.toml")).unwrap();
        }
        for input in arguments[1..].iter().take_while(|word| !word.starts_with('-')) {
            match arguments[0] {
                _ if self.folder.join(input).exists() => {}
                "plot" => {
                    let name = input.rsplit('/').next().unwrap();
                    let bundled = repository(&format!("cases/{name}.toml"));
                    let case = if bundled.exists() { bundled } else { repository(STAND_IN) };
                    self.run_briefly(case.to_str().unwrap(), input);
                }
                "chart" => fs::write(self.folder.join(input), table_for(arguments)).unwrap(),
                _ => {}
            }
        }
    }
}

/// Three rows of the columns that a `chart` command names.
fn table_for(arguments: &[&str]) -> String {
    let options = arguments.windows(2).filter(|pair| ["-x", "-y", "--group"].contains(&pair[0]));
    let mut names: Vec<_> = options.flat_map(|pair| pair[1].split(',')).collect();
    names.sort_unstable();
    names.dedup();
    let rows = ["1", "2", "4"].map(|value| vec![value; names.len()].join(","));
    format!("{}\n{}\n", names.join(","), rows.join("\n"))
}

#[test]
fn the_commands_and_the_case_files_run() {
    let (mut commands, mut cases) = (0, 0);
    for page in Page::all() {
        let reader = Reader::follow(&page);
        println!("{:?}: {} commands, {} cases", page.path, reader.commands, reader.cases);
        (commands, cases) = (commands + reader.commands, cases + reader.cases);
    }
    assert!(commands >= 20 && cases >= 4, "only {commands} commands and {cases} cases were found");
}

#[test]
fn the_links_and_their_anchors_resolve() {
    let (mut broken, mut count) = (Vec::new(), 0);
    for page in Page::all() {
        for link in page.links() {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let path = match file {
                "" => page.path.clone(),
                _ => page.path.parent().unwrap().join(file),
            };
            let has_anchor = || Page::read(&path).anchors().iter().any(|known| known == anchor);
            if !(path.exists() && (anchor.is_empty() || has_anchor())) {
                broken.push(format!("{}: {link}", page.path.display()));
            }
            count += 1;
        }
    }
    assert!(broken.is_empty() && count > 100, "of {count} links: {broken:#?}");
}

#[test]
fn the_readme_links_to_every_page() {
    let readme = Page::read(&repository("README.md"));
    for page in Page::all().iter().filter(|page| page.path != readme.path) {
        let is_linked = readme.links().into_iter().any(|link| repository(link) == page.path);
        assert!(is_linked, "{:?}", page.path);
    }
}
