//! The command line.

mod analytic;
mod terminal;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, Parser, Subcommand};

use crate::case::{Case, built_in_names};
use crate::error::{Error, ErrorKind, Result};
use crate::model::Method;
use crate::physics::Registry;
use crate::text::offer;
use crate::verify;
use terminal::Terminal;

#[derive(Parser)]
#[command(name = "tribotherm", version, about = "A thermal solver for machines that heat themselves")]
#[command(after_help = "Exit status: 0 done, 2 wrong input, 3 no convergence, 1 anything else.")]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Log the phases of the work; twice for every iteration
    #[arg(short, long, action = clap::ArgAction::Count, global = true)]
    verbose: u8,
}

#[derive(Subcommand)]
enum Command {
    /// Solve a case and write its results
    #[command(after_help = "Example: tribotherm run cases/spindle --set 'speed=12000 rpm'")]
    Run(Run),
    /// Describe the plug-ins: keys, units, formula, range and source
    Models {
        /// One model; without it, all
        name: Option<String>,
    },
    /// The flash temperature of a sliding asperity
    #[command(after_help = "Example: tribotherm flash cases/flash/p26090b_g.yaml")]
    Flash(analytic::Flash),
    /// The temperature in a ball that cools in a fluid
    #[command(after_help = "Example: tribotherm ball --biot 1 --fourier 0.1 --radius 0.5")]
    Ball(analytic::Ball),
    /// Run the benchmarks and compare them with their references
    Verify,
}

#[derive(Args)]
struct Run {
    /// A folder with a case.yaml, or a YAML file
    case: PathBuf,
    /// The folder for the results [default: results/ beside the case]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace a parameter
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,
    /// Finite elements or finite volumes, instead of the case's choice
    #[arg(long, value_parser = Method::NAMED.map(|(name, _)| name))]
    method: Option<String>,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Print only warnings and errors
    #[arg(short, long)]
    quiet: bool,
}

/// Runs the `tribotherm` command line with the plug-ins of `registry`, and returns its exit status.
pub fn command_line(registry: Registry) -> ExitCode {
    let arguments = Arguments::parse();
    let quiet = !matches!(arguments.command, Command::Run(Run { quiet: false, .. }));
    // The warnings of the benchmarks would only break up their table.
    let warns = !matches!(arguments.command, Command::Verify);
    let terminal = Terminal::start(arguments.verbose.saturating_add(warns.into()), quiet);
    let result = match arguments.command {
        Command::Run(options) => run(&options, registry, &terminal),
        Command::Models { name } => models(&registry, name.as_deref()),
        Command::Flash(options) => options.run(),
        Command::Ball(options) => options.run(),
        Command::Verify => verify::run(&mut |line| drop(std::io::stdout().write_all(line.as_bytes()))),
    };
    terminal.finish();
    // A reader that has left, such as `head`, is no failure of the run.
    match result {
        Ok(text) => {
            let _ = std::io::stdout().write_all(text.as_bytes());
            ExitCode::SUCCESS
        }
        Err(error) => {
            let _ = writeln!(std::io::stderr(), "{error}");
            ExitCode::from(match error.kind() {
                ErrorKind::Input => 2,
                ErrorKind::NoConvergence => 3,
                ErrorKind::Other => 1,
            })
        }
    }
}

fn run(options: &Run, registry: Registry, terminal: &Terminal) -> Result<String> {
    let method = Method::NAMED.into_iter().find(|(name, _)| options.method.as_deref() == Some(name));
    let mut case =
        Case::load(&options.case)?.with_plugins(registry).with_method(method.map(|(_, method)| method));
    for assignment in &options.set {
        let (name, value) = assignment.split_once('=').ok_or_else(|| {
            Error::input(format!("--set needs NAME=VALUE, but got `{assignment}`"))
                .help("as in --set 'speed=9000 rpm'")
        })?;
        case = case.set(name, value)?;
    }
    let folder = options.out.clone().unwrap_or_else(|| case.results_folder());
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(options.threads.map_or(0, usize::from))
        .stack_size(8 << 20)
        .build();
    let pool = pool.map_err(|cause| Error::other(format!("cannot start the threads: {cause}")))?;
    let summary = pool.install(|| case.execute(Some(&folder), &|time, end| terminal.show_time(time, end)))?;
    Ok(if options.quiet { String::new() } else { format!("{summary}results: {}\n", folder.display()) })
}

fn models(registry: &Registry, name: Option<&str>) -> Result<String> {
    if let Some(name) = name {
        let unknown = || {
            Error::input(format!("unknown model `{name}`")).help(offer(
                name,
                "models",
                registry.iter().map(|plugin| plugin.name),
            ))
        };
        return registry.find(name).map(ToString::to_string).ok_or_else(unknown);
    }
    let pages: Vec<String> = registry.iter().map(ToString::to_string).collect();
    let [materials, fluids] = built_in_names().map(|names| names.join(", "));
    Ok(format!(
        "# Models\n\nBuilt-in materials: {materials}.\n\nBuilt-in fluids: {fluids}.\n\n{}",
        pages.join("\n")
    ))
}
