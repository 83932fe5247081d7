//! Mutates valid models and their data, and checks that every stage answers with a result or an error.

use bugs::{Model, Options, data::Data, syntax::parse, text::read_data};
use mcmc::{Chain, Generator, Sweep, runner::generator};
use rand::RngExt;
use rand::seq::IndexedRandom;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

const DATA: &str = "list(n = 4, y = c(1.2, NA, 2.1, 0.7), k = c(0, 2, 1, 3), g = c(1, 2, 2, 1), \
    b = c(1, 0, NA, 1), R = structure(.Data = c(2, 1, 1, 2), .Dim = c(2, 2)), \
    Y = structure(.Data = c(1, 2, NA, 1, 0, 3, 2, 1), .Dim = c(4, 2)))";

/// Spaces part the tokens.
const MODELS: [&str; 10] = [
    "model { for ( i in 1 : n ) { y [ i ] ~ dnorm ( a [ g [ i ] ] + c * ( k [ i ] - mean ( k ) ) , 1 / s ^ 2 ) }
     for ( j in 1 : 2 ) { a [ j ] ~ dnorm ( m , t ) } m ~ dflat ( ) c ~ dt ( 0 , 1 , 3 )
     t ~ dgamma ( 1 , 1 ) s ~ dunif ( 0 , 9 ) }",
    "model { for ( i in 1 : length ( k ) ) { z [ i ] ~ dbern ( q ) logit ( p [ i ] ) <- inprod ( R [ g [ i ] , ] , w )
     k [ i ] ~ dbin ( z [ i ] * p [ i ] , 3 ) } w [ 1 : 2 ] ~ dmnorm ( c ( 0 , 0 ) , R ) q ~ dbeta ( 1 , 1 ) }",
    "model { z [ 1 ] ~ dcat ( P [ 1 , ] ) for ( i in 2 : n ) { z [ i ] ~ dcat ( P [ z [ i - 1 ] , ] )
     k [ i ] ~ dpois ( m [ z [ i ] ] ) } for ( j in 1 : 2 ) { P [ j , 1 : 2 ] ~ ddirch ( R [ j , ] )
     u [ j ] ~ dexp ( 1 ) } m <- sort ( u ) }",
    "model { for ( i in 1 : n ) { y [ i ] ~ dweib ( a , r ) c [ i ] <- step ( i - 2 ) * equals ( i , 2 )
     c [ i ] ~ dinterval ( y [ i ] , 3 ) } a ~ dlnorm ( 0 , 1 ) T ( 0.5 , 4 ) r ~ dexp ( 1 ) I ( , 5 ) }",
    "var m [ 2 ] , S [ 2 , 2 ] ; data { d <- dim ( Y ) e ~ dnorm ( 0 , 1 ) } model { for ( i in 1 : d [ 1 ] ) {
     Y [ i , ] ~ dmnorm ( m [ ] , W ) } W ~ dwish ( R , 3 ) S <- inverse ( W ) m ~ dmt ( rep ( e , 2 ) , R , 4 ) }",
    "model { for ( i in 1 : n ) { N [ i ] ~ dpois ( l ) k [ i ] ~ dbin ( p , N [ i ] ) } total <- sum ( N )
     l ~ dgamma ( 3 , 1 ) p <- phi ( x ) x ~ dlogis ( 0 , 1 ) }",
    "model { k [ 1 : 4 ] ~ dmulti ( w , 6 ) for ( i in 1 : 4 ) { w [ i ] <- exp ( v [ i ] ) v [ i ] ~ ddexp ( 0 , 1 )
     g [ i ] ~ dordered.logit ( v [ i ] , c ( - 1 , 1 ) ) } n ~ dsum ( a , c ) a ~ dpois ( 2 ) c ~ dnegbin ( 0.5 , 2 ) }",
    "model { at ~ dcat ( rep ( 1 , n ) ) for ( i in 1 : n ) { b [ i ] ~ dbern ( ifelse ( i > at || i == 1 , p [ 1 ] , p [ 2 ] ) ) }
     for ( j in 1 : 2 ) { p [ j ] ~ dunif ( 0 , 1 ) } top <- max ( p ) r <- rank ( p ) }",
    "model { x [ 1 ] ~ dnorm ( 0 , 1 ) for ( i in 2 : n ) { x [ i ] ~ dnorm ( r * x [ i - 1 ] , t )
     y [ i ] ~ dround ( x [ i ] , 1 ) } r ~ dunif ( - 1 , 1 ) t ~ dscaled.gamma ( 1 , 2 ) }",
    "model { Q <- mexp ( R * - a ) %*% t ( R ) W ~ dscaled.wishart ( c ( 1 , 1 ) , 2 ) a ~ dchisqr ( 2 )
     y [ 1 ] ~ dnormmix ( Q [ 1 , ] , c ( W [ 1 , 1 ] , 1 ) , R [ , 2 ] ) y [ 3 : 4 ] ~ dmnorm.vcov ( Q [ , 2 ] , W )
     h <- interp.lin ( a , 1 : 4 , k ) + logdensity.norm ( a , logdet ( W ) , 1 ) + pgamma ( a , 2 , 1 ) }",
];

const NUMBERS: [&str; 10] = [
    "0", "1", "2", "3", "5", "-1", "0.5", "1e-300", "1e300", "2e9",
];
const ODD_VALUES: [f64; 7] = [0.0, -1.0, 0.5, 7.0, 1e300, f64::INFINITY, f64::NAN];

fn mutated_text(rng: &mut Generator) -> String {
    let tokens =
        |rng: &mut Generator| Vec::from_iter(MODELS.choose(rng).unwrap().split_whitespace());
    let mut text = tokens(rng);
    for _ in 0..rng.random_range(0..4) {
        let at = rng.random_range(0..text.len());
        let end = text.len().min(at + rng.random_range(1..6));
        let donor = if rng.random() {
            text.clone()
        } else {
            tokens(rng)
        };
        // A token's like keeps the grammar, and so reaches the later stages.
        let kind = |tokens: &[&str], at: usize| {
            let is_name = tokens[at].starts_with(char::is_alphabetic);
            let before = is_name && at > 0 && tokens[at - 1] == "~";
            let after = tokens
                .get(at + 1)
                .filter(|next| is_name && ["(", "["].contains(next));
            (
                is_name,
                "+-*/^:>".contains(tokens[at]),
                before,
                after.map(|next| *next == "("),
            )
        };
        let alike: Vec<usize> = (0..donor.len())
            .filter(|&other| kind(&donor, other) == kind(&text, at))
            .collect();
        match rng.random_range(0..12) {
            0 if end - at < text.len() => drop(text.drain(at..end)),
            1 => drop(text.splice(at..at, text[at..end].to_vec())),
            2 => text.insert(
                at,
                ["\u{2212}", "\u{e9}", "\0", "/*", "\"", "#"]
                    .choose(rng)
                    .unwrap(),
            ),
            _ if text[at].starts_with(|c: char| c.is_ascii_digit()) => {
                text[at] = NUMBERS.choose(rng).unwrap()
            }
            _ => text[at] = alike.choose(rng).map_or("", |&other| donor[other]),
        }
    }
    text.join(" ")
}

fn mutated_data(rng: &mut Generator) -> Data {
    let mut data = read_data(DATA).unwrap();
    for array in data.values_mut() {
        let at = rng.random_range(0..array.values.len());
        match rng.random_range(0..80) {
            0..5 => array.values[at] = *ODD_VALUES.choose(rng).unwrap(),
            5 => array.dims.reverse(),
            6 => array.dims.push(1),
            7 => {
                array.values.truncate(at);
                array.dims = vec![at];
            }
            _ => {}
        }
    }
    data
}

fn run(text: &str, data: &Data) -> Result<(), String> {
    let program = parse(text).map_err(|error| error.render(text))?;
    let monitor = ["deviance", ".log_lik", ".replicate"].map(String::from);
    let options = Options {
        running: monitor.to_vec(),
        ..Options::default()
    };
    let model = Model::compile(&program, data, &options).map_err(|error| error.render(text))?;
    let rng = &mut generator(1, 0);
    let mut chain = model
        .start(&Data::new(), rng)
        .map_err(|error| error.render(text))?;
    let mut row = vec![0.0; chain.width()];
    for index in 0..6 {
        let swept = chain.sweep(rng, Sweep { index, warmup: 4 });
        swept
            .and_then(|()| chain.record(&mut row))
            .map_err(|failure| failure.message)?;
    }
    model.explain();
    Ok(())
}

#[test]
fn the_unmutated_models_run() {
    for text in MODELS {
        assert_eq!(run(text, &read_data(DATA).unwrap()), Ok(()), "{text}");
    }
}

/// `MUTATIONS=100000` searches further.
#[test]
fn no_mutation_panics_hangs_or_overflows_the_stack() {
    let count: u32 = std::env::var("MUTATIONS").map_or(2000, |count| count.parse().unwrap());
    let (sender, cases) = channel();
    let worker = std::thread::spawn(move || {
        let runs = |seed: &u32| {
            let mut rng = generator(u64::from(*seed), 0);
            let (text, data) = (mutated_text(&mut rng), mutated_data(&mut rng));
            sender.send(format!("{text}\n{data:?}")).unwrap();
            run(&text, &data).is_ok()
        };
        (0..count).filter(runs).count()
    });
    let mut case = String::new();
    loop {
        match cases.recv_timeout(Duration::from_secs(120)) {
            Ok(next) => case = next,
            Err(RecvTimeoutError::Timeout) => panic!("This hangs: {case}"),
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    let ran = worker
        .join()
        .unwrap_or_else(|_| panic!("This panics: {case}")) as f64
        / f64::from(count);
    assert!(
        (0.15..0.85).contains(&ran),
        "A share of {ran} ran, so the mutations test little."
    );
}
