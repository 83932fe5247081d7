//! What to write instead of a name from R, Stan or another BUGS.

use super::function_table::look_up;
use crate::law;

pub fn for_variable(name: &str) -> Option<&'static str> {
    Some(match name {
        "pi" => "The language has no constants. Add `pi <- 3.141592653589793`, or give it a prior.",
        "NA" => "A missing value belongs in the data. In the model, leave the cell undefined.",
        "Inf" => "Leave a bound blank for none, as in `T(0, )`. Elsewhere, pass `Inf` as data.",
        _ => return None,
    })
}

pub fn for_function(name: &str) -> Option<String> {
    let instead = match name {
        "as.integer" | "floor" => "`trunc(x)` if `x` is not negative, or else `x %/% 1`",
        "ceiling" => "`-(-x %/% 1)`",
        "cumsum" => "`s[i] <- s[i - 1] + x[i]` in a loop",
        "det" => "`exp(logdet(A))`",
        "factorial" | "lfactorial" => "`logfact(x)`, the logarithm of the factorial",
        "gamma" | "lgamma" => "`loggam(x)`, the logarithm of the gamma function",
        "inv.logit" | "inv_logit" | "invlogit" | "logistic" | "plogis" => "`ilogit(x)`",
        "ln" => "`log(x)`",
        "log10" => "`log(x) / log(10)`",
        "log2" => "`log(x) / log(2)`",
        "ncol" => "`length(A[1, ])`",
        "nrow" => "`length(A[, 1])`",
        "pnorm" => "`phi(x)` for the standard normal",
        "qlogis" => "`logit(p)`",
        "qnorm" => "`probit(p)` for the standard normal",
        "seq" | "seq_along" | "seq_len" => "a range, such as `1:length(x)`",
        "solve" => "`inverse(A)`",
        "var" => "`sd(x)^2`",
        "cut" => {
            return Some("A cut has no posterior. Fit the two parts one after the other.".into());
        }
        _ => {
            let name = name
                .strip_prefix(['d', 'r'])
                .map(|stem| format!("d{stem}"))?;
            law::named(&name)?;
            return Some(format!(
                "To give a node a distribution, write `x ~ {name}(...)`."
            ));
        }
    };
    Some(format!("Write {instead}."))
}

pub fn for_distribution(name: &str) -> Option<String> {
    let instead = match name.strip_prefix(['d', 'r']).unwrap_or(name) {
        "normal" => "`dnorm(mean, precision)`",
        "cauchy" => "`dt(location, 1 / scale^2, 1)`",
        "halfcauchy" => "`dt(0, 1 / scale^2, 1) T(0, )`",
        "halfnorm" | "halfnormal" => "`dnorm(0, 1 / scale^2) T(0, )`",
        "halfflat" => "`dunif(0, upper)`",
        "igamma" | "inv_gamma" => "`dinvgamma(shape, scale)`",
        "lkj" | "lkj_corr" | "lkjcorr" => "`dlkj.corr(eta, d)`",
        "invwish" | "iwish" => "`Omega ~ dwish(R, k)` and `Sigma <- inverse(Omega)`",
        "geom" => "`dnegbin(p, 1)`",
        "laplace" => "`ddexp(location, rate)`",
        "mvnorm" => "`dmnorm(mean, precision)` or `dmnorm.vcov(mean, covariance)`",
        "bernoulli" => "`dbern(p)`",
        "binomial" => "`dbin(p, n)`",
        "poisson" => "`dpois(mean)`",
        "uniform" => "`dunif(lower, upper)`",
        "car.normal" | "car_normal" | "car.proper" | "car_proper" => {
            "a proper CAR as `dmnorm(zeros, tau * (D - rho * W))`, for the adjacency matrix `W` \
             and the diagonal matrix `D` of its row sums"
        }
        _ if look_up(name, 0).is_some() => {
            return Some(format!(
                "`{name}` is a function, and a formula follows `<-`."
            ));
        }
        stem => {
            let name = format!("d{stem}");
            return law::named(&name).map(|_| format!("Write `{name}`."));
        }
    };
    Some(format!("Write {instead}."))
}
