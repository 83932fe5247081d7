use super::{attempt, compiled};

/// Each line has a model, its data, and what its message must mention, with `|` between them.
fn cases(table: &str) -> impl Iterator<Item = (&str, &str, Vec<&str>)> {
    table
        .lines()
        .filter(|line| !line.trim().is_empty())
        .map(|line| {
            let parts: Vec<&str> = line.split('|').map(str::trim).collect();
            (parts[0], parts[1], parts[2..].to_vec())
        })
}

fn assert_refused(table: &str) {
    for (model, data, mentions) in cases(table) {
        let Err(error) = attempt(model, data) else {
            panic!("{model} compiled")
        };
        assert!(error.contains("line 1") && error.contains('^'), "{error}");
        assert!(
            mentions.iter().all(|mention| error.contains(mention)),
            "{mentions:?}: {error}"
        );
    }
}

#[test]
fn unknown_names_get_a_suggestion() {
    assert_refused(
        "y ~ dnorm(mu, tau.y)  mu ~ dflat()  tau_y ~ dexp(1) | | `tau.y` | `tau_y`
        for (i in 1:N) { y[i] ~ dexp(1) } | n = 2 | `N` | `n`
        for (i in 1:2) { y[i] ~ dexp(1) }  z <- y[i] | | outside
        y <- 2 * pi | | 3.14159
        y ~ dnrom(0, 1) | | `dnorm`
        y ~ rnorm(0, 1) | | `dnorm`
        y ~ dcauchy(0, 1) | | `dt(
        y ~ exp(1) | | `<-`
        y ~ dt(0, 1) | | 3 parameters
        y <- dnorm(0, 1) | | `x ~ dnorm(
        y <- plogis(1) | | `ilogit(x)`
        y <- c() | | at least 1
        y <- sqr(2) | | `sqrt`
        sqrt(y) <- 2 | | `logit`",
    );
}

#[test]
fn faults_of_structure_name_their_cells() {
    assert_refused(
        "for (i in 1:2) { m <- i } | | `m` | loop over `i`
        x[1:2] <- c(1, 2)  x[2] ~ dexp(1)  x[2] ~ dexp(2) | | `x[2]` | more than once
        m ~ dexp(1)  x <- m  x ~ dexp(1) | | `x` | transforms data
        x[c(1, 1)] <- c(1, 2) | | repeated
        a ~ dexp(b)  b <- 2 * c  c ~ dexp(a) | | cycle | `a` | `b` | `c`
        x <- x + 1 | | cycle
        a <- 2 * b  b <- a / 2 | | cycle | `a` | `b`
        for (i in 1:length(x)) { x[i] ~ dexp(1) } | | `x` | size
        x <- 2 | x = 3 | `x` | data
        for (i in 1:3) { y[i] ~ dexp(1) } | y = c(1, 2) | `y` runs from 1 to 2 | i = 3
        for (i in 1:2) { a[i] <- b[g[i]] } | b = 1, g = c(1, 0) | `g[2]` | count from 1
        for (i in 1:2-1) { a[i] <- 1 } | | `1:(n - 1)`
        a <- b[1.5] | b = c(1, 2) | 1.5 | whole
        a <- b[1, 2] | b = c(1, 2) | 2 indices
        a <- b[2] | b = c(1, NA) | `b[2]` | NA
        k ~ dcat(c(1, 1))  a <- b[k] | b = c(1, NA) | `b[2]` | NA
        b[2] <- 1  a <- sum(b) | | `b[1]` | no relation
        k ~ dunif(1, 2)  a <- b[k] | b = c(1, 2) | continuous
        k ~ dpois(2)  for (i in 1:k) { a[i] <- 1 } | | `k` | fixed by the data
        k ~ dcat(c(1, 1))  a[k] <- 1 | | on the left
        y ~ dnorm(m, 1) | m = c(1, 2) | `m` | vector of 2
        y ~ dnorm(0, 1) | y = c(1, 2) | vector of 2 | loop
        a <- c(1, 2) + c(1, 2, 3) | | vector of 2 | vector of 3
        var y[3]; model { y[1] ~ dexp(1) } | y = c(1, 2) | declared
        data { m ~ dexp(1)  y ~ dexp(m) } model { z <- m } | y = 1 | `y` | data block
        data { m ~ dflat() } model { z <- m } | | `m` | improper",
    );
}

#[test]
fn invalid_numbers_are_shown() {
    assert_refused(
        "for (i in 1:2) { m[i] <- b * log(x[i]) }  b ~ dflat() | x = c(1, -3) | -3 | i = 2
        a <- dnorm(1, 0, -2) | | -2
        y ~ dnorm(0, t) | t = -1 | `t` is -1 | positive
        y ~ dbin(10, p)  p ~ dbeta(1, 1) | | whole number | dbin(
        y ~ dunif(2, 1) | | is 1
        y ~ dexp(1) T(3, 2) | | from 3 to 2
        y ~ dcat(c(1, -1)) | | -1
        y ~ dinterval(1, c(2, 1)) | y = 0 | increasing
        y[1:2] ~ dmnorm(c(0, 0), P) | P = structure(.Data = c(1, 2, 2, 1), .Dim = c(2, 2)) | `P` | positive definite
        y ~ dmstate(3, 1, Q) | Q = structure(.Data = c(-1, 1, 0, 0), .Dim = c(2, 2)) | 1 to 2",
    );
}

#[test]
fn impossible_observations_are_refused() {
    assert_refused(
        "y ~ dpois(m)  m ~ dexp(1) | y = -9 | `y` is -9 | dpois
        y ~ dpois(m)  m ~ dexp(1) | y = 7.5 | whole
        y ~ dbin(p, 35)  p ~ dbeta(1, 1) | y = 47 | 47 | 35
        y ~ dbern(p)  p ~ dbeta(1, 1) | y = 2 | `y - 1`
        y ~ dcat(c(p, 1))  p ~ dexp(1) | y = 0 | `y + 1`
        y ~ dcat(c(p, 0))  p ~ dexp(1) | y = 2 | no weight
        y ~ dnorm(m, 1) T(0, )  m ~ dflat() | y = -1 | below 0
        y ~ dnorm(m, 1)  m ~ dflat() | y = Inf | finite
        y ~ dlnorm(m, 1)  m ~ dflat() | y = 0 | strictly
        y ~ dgamma(a, 1)  a ~ dexp(1) | y = 0 | strictly
        y ~ dbeta(2, a)  a ~ dexp(1) | y = 1 | strictly
        y ~ dbern(0) | y = 1 | probability zero
        t ~ dexp(1)  y ~ dinterval(t, 2) | y = 1, t = 2 | must be NA
        t ~ dexp(1)  y ~ dround(t, 1) | y = 1.25 | 1 digits
        y ~ dsum(c(1, 2), c(3, 4)) | y = c(4, 7) | `y[2]` is 7
        y ~ dmulti(c(1, 1), 5) | y = c(1, 2) | sums to 3
        y ~ dmulti(c(1, 1, 1), 5) | y = c(3, 3, NA) | sums to 6
        y ~ ddirch(c(1, 1)) | y = c(0.5, 0.6) | sums to 1.1",
    );
}

#[test]
fn models_past_a_limit_are_refused_at_once() {
    assert_refused(
        "for (i in 1:2000000000) { x[i] <- 1 } | | limit
        for (i in 1:100000) { for (j in 1:i) { x[i, j] <- 1 } } | | limit
        x[100000, 100000] <- 1 | | limit
        var x[100000, 100000]; model { x[1, 1] <- 1 } | | limit
        x <- sum(1:2000000000) | | limit
        x <- rep(1:100000, 100000) | | limit
        x <- (1:100000) %*% t(1:99999) | | limit
        x <- y[rep(1, 100000), rep(1, 100000)] | y = 1 | limit
        for (i in 1:1e10) { x[i] <- 1 } | | 2^31",
    );
    let wide = format!(
        "for (i in 1:40000000) {{ x[i] <- i{} }} | | limit",
        " + i".repeat(100)
    );
    let ranks = format!("x <- y[1{}] | y = 1 | limit", ", 1".repeat(100));
    assert_refused(&format!("{wide}\n{ranks}"));
}

#[test]
fn sizes_that_wait_on_one_another_cannot_overflow_the_stack() {
    let (open, close) = ("abs(".repeat(90), ")".repeat(90));
    let link = |at: usize| format!("x{at}[{open}length(x{}){close}] <- 1\n", (at + 1) % 100);
    let error = attempt(&(0..100).map(link).collect::<String>(), "")
        .err()
        .unwrap();
    assert!(error.contains("depend on one another"), "{error}");
}

#[test]
fn likely_slips_are_warned_of() {
    let table = "y ~ dexp(1) | Y = 1 | `Y` | `y`
        y ~ dexp(1) | y = 1, age = 2, sex = 1 | `age`, `sex` are
        for (i in 1:2) { y[i] ~ dexp(1) } | y = c(1, 2, 3) | 3 values | first 2
        y ~ dnorm(0, sigma)  sigma ~ dunif(0, 9) | | `sigma` | precision
        for (i in n) { y[i] ~ dexp(1) } | n = 2 | `i in 1:n`
        for (i in n:1) { y[i] ~ dexp(1) } | n = 2 | count down
        r ~ dunif(0, 1)  P[1, 1:2] <- c(2, r)  P[2, 1:2] <- c(0, 2)  y ~ dmnorm(c(0, 0), P) | | [2,1] | symmetric
        y ~ dbin(0.5, n) | n = structure(1, levels = '10', class = 'factor') | `n` is a factor | as.character
        b ~ dnorm(0, 10000) | | precision | 1.00e-2
        k ~ dbern(0.5)  for (i in 1:9) { a[i] <- b[k] } | b = c(1, 2) | from 0 to 1
        k ~ dbern(0.5)  a <- b[2 * k + 1] | b = c(1, NA, 2) | `b[2]`
        k ~ dcat(P) | P = structure(.Data = c(1, 2, 2, 1), .Dim = c(2, 2)) | `P` | 2 x 2
        b ~ dflat()  m <- b * g[1] | g = structure(c(1, 2), levels = c('a', 'b'), class = 'factor') | `g` is a factor";
    for (model, data, mentions) in cases(table) {
        let warnings = compiled(model, data).warnings;
        assert_eq!(warnings.len(), 1, "{model}: {warnings:?}");
        let shown = warnings[0].render(model);
        assert!(
            mentions.iter().all(|mention| shown.contains(mention)),
            "{shown}"
        );
    }
}

#[test]
fn sound_models_get_no_warning() {
    let table =
        "for (t in 2:3) { y[t] ~ dnorm(y[t - 1], inv.var) }  inv.var ~ dexp(1) | y = c(1, 2, 3)
        for (i in 1:2) { y[i] ~ dexp(r) }  r ~ dexp(1)  held.out <- dexp(y[3], r) | y = c(1, 2, 3)
        W ~ dwish(R, 3)  y ~ dmnorm(c(0, 0), R %*% inverse(W) %*% R) | R = structure(.Data = c(2, 1, 1, 2), .Dim = c(2, 2))
        m <- b[g] * (g - 1) + (g == 2) | b = c(1, 2), g = structure(2, levels = c('a', 'b'), class = 'factor')
        y ~ dnorm(0, 1 / sigma^2)  sigma ~ dexp(1) | y = 1
        var z[n]; data { m <- k } model { y ~ dexp(m) } | n = 2, k = 1
        y ~ dexp(r)  z ~ dgamma(1, r)  r ~ dexp(1) | y = 0, z = 0
        y ~ ddirch(c(1, 2, 3)) | y = c(0.33, 0.33, 0.33)";
    for (model, data, _) in cases(table) {
        assert_eq!(compiled(model, data).warnings, [], "{model}");
    }
}
