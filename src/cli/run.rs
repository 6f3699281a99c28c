//! `refocus run`

use clap::Args;

use super::console::{self, NODES_IN_A_GLIMPSE};
use super::ending::{Ending, Outcome};
use super::failure::{Failure, Status};
use super::session::SessionArguments;
use super::watch::WatchArguments;
use crate::engine::{Profile, Stepper};
use crate::notation::{NODES_IN_A_RESULT, PrintOptions};

#[derive(Args)]
#[command(after_help = "Example:\n  refocus run lambda -e '((λ y y) z)'")]
pub struct Arguments {
    /// Report the tries, successes and time of each rule and clause
    #[arg(long)]
    profile: bool,
    #[command(flatten)]
    watch: WatchArguments,
    #[command(flatten)]
    session: SessionArguments,
}

pub fn execute(arguments: &Arguments) -> Result<Status, Failure> {
    if let Some(watch) = arguments.watch.wanted() {
        return watch.session(&arguments.session);
    }
    let mut session = arguments.session.open()?;
    let machine = &mut session.machine;
    machine.profile = arguments.profile.then(|| Profile::new(machine.rules(), true));
    let mut stepper = Stepper::new(machine, session.calculus.reduction, session.start);
    let halt = stepper.finish(machine).err();
    let term = stepper.term(machine);
    let ending = Ending::new(&mut session, term, stepper.steps, halt)?;
    if arguments.session.json {
        console::say(ending.json(&mut session)?)?;
    } else if !matches!(ending.outcome, Outcome::Stuck(_)) {
        let budget = if let Outcome::Value = ending.outcome { NODES_IN_A_RESULT } else { NODES_IN_A_GLIMPSE };
        let options = PrintOptions { width: console::output_style().width, budget, ..PrintOptions::default() };
        console::say(ending.text(&mut session, &options)?)?;
    }
    ending.explain(&mut session, arguments.session.json)
}
