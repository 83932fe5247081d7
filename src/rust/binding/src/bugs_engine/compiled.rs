//! Compiles the model that an R sampler describes, and keeps the latest for the next call.

use super::arrays::data_from_list;
use super::shown_in;
use crate::run::{STACK_BYTES, abandonable};
use crate::values::Fields;
use bugs::data::Data;
use bugs::diagnostic::Diagnostic;
use bugs::syntax::tree::Program;
use bugs::{Model, Options, Rule, syntax};
use mcmc::{ErrorKind, Failure};
use std::cell::RefCell;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;
use std::sync::Arc;
use std::thread;

/// With more values than this, compiling can take long enough for someone to press Ctrl-C.
const LARGE_DATA: usize = 10_000;

pub struct Compiled {
    pub model: Model,
    /// The starting values that follow the model and its data in a WinBUGS file.
    pub inits: Vec<Data>,
    pub source: Arc<Source>,
    key: u64,
}

/// What a model was compiled from.
pub struct Source {
    program: Program,
    data: Data,
    seed: u64,
}

impl Source {
    /// Words a chain's failure to start, with the data behind it.
    pub fn explain(&self, error: Diagnostic, text: &str) -> Failure {
        let bare = error.shown_in(text);
        let work = || bugs::with_data_behind(error, &self.program, &self.data, self.seed);
        // A chain's own thread has too small a stack for the compiler.
        let explained = thread::scope(|scope| {
            let worker = thread::Builder::new().stack_size(STACK_BYTES);
            worker.spawn_scoped(scope, work).ok()?.join().ok()
        });
        explained.map_or(bare, |error| error.shown_in(text))
    }
}

thread_local! {
    static LATEST: RefCell<Option<Rc<Compiled>>> = const { RefCell::new(None) };
}

pub fn release() {
    LATEST.take();
}

/// What an R sampler says of its model.
#[derive(Hash)]
struct Request<'a> {
    text: &'a str,
    data: Data,
    data_is_complete: bool,
    options: Options,
}

impl<'a> Request<'a> {
    fn read(sampler: &'a Fields) -> Result<Self, Failure> {
        let names = |field| sampler.get(field).map(|_| sampler.texts(field)).transpose();
        Ok(Self {
            text: sampler.text("text")?,
            data: data_from_list(&sampler.get("data").unwrap_or_default())?,
            data_is_complete: sampler.get("data_is_complete").is_some(),
            options: Options {
                monitor: names("monitor")?,
                running: names("moments")?.unwrap_or_default(),
                disabled: rules(&names("disable")?.unwrap_or_default())?,
                temper: sampler.get("temper").and_then(|flag| flag.as_bool()),
                seed: sampler.number("seed")? as i64 as u64,
            },
        })
    }

    fn parse(&self) -> Result<Program, Failure> {
        let mut program = syntax::parse(self.text).map_err(shown_in(self.text))?;
        if self.data_is_complete {
            program.take_data_as_complete();
        }
        Ok(program)
    }
}

pub fn print_after(sampler: &Fields, pass: &str) -> Result<Vec<String>, Failure> {
    let request = Request::read(sampler)?;
    Model::print_after(&request.parse()?, &request.data, &request.options, pass)
        .map_err(shown_in(request.text))
}

pub fn compile(sampler: &Fields) -> Result<Rc<Compiled>, Failure> {
    let (request, mut hasher) = (Request::read(sampler)?, DefaultHasher::new());
    request.hash(&mut hasher);
    let key = hasher.finish();
    if let Some(latest) = LATEST.with_borrow(Clone::clone).filter(|it| it.key == key) {
        return Ok(latest);
    }
    release();

    let program = request.parse()?;
    let Request {
        text,
        data,
        options,
        ..
    } = request;
    let inits = program.lists.iter().skip(1).cloned().collect();
    let is_large = data.values().map(|array| array.values.len()).sum::<usize>() > LARGE_DATA;
    let seed = options.seed;
    let source = Arc::new(Source {
        program,
        data,
        seed,
    });
    let shared = source.clone();
    let work = move || Model::compile(&shared.program, &shared.data, &options);
    let model = if is_large {
        abandonable("compiling the model", work)?
    } else {
        work()
    };
    let compiled = Rc::new(Compiled {
        model: model.map_err(shown_in(text))?,
        inits,
        source,
        key,
    });
    LATEST.set(Some(compiled.clone()));
    Ok(compiled)
}

fn rules(names: &[String]) -> Result<Vec<Rule>, Failure> {
    if names.iter().any(|name| name == "all") {
        return Ok(Rule::switchable().collect());
    }
    let unknown = |name| {
        let known = Rule::switchable()
            .map(Rule::name)
            .collect::<Vec<_>>()
            .join(", ");
        Failure::new(
            ErrorKind::Input,
            format!(
                "`disable` has \"{name}\", which is not a rule. It takes \"all\", or any of {known}."
            ),
        )
    };
    let rule = |name: &String| {
        Rule::switchable()
            .find(|rule| rule.name() == name)
            .ok_or_else(|| unknown(name.clone()))
    };
    names.iter().map(rule).collect()
}
