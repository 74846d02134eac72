//! The ways of solving and projecting, checked against each other on seeded random systems.

use itertools::Itertools;

use super::budget::Budget;
use super::simplex::Tableau;
use super::solve::exactly;
use super::{Failure, Linear, LpVar, Solver, System, certify, statistics};
use crate::rational::Rational;

const SOLVERS: [Solver; 2] = [Solver::Clp, Solver::Cbc];
const AMPLE: u64 = u64::MAX;
const PLAIN: &[&str] = &["0", "0", "0", "-1", "-1", "-2", "1", "3", "-1/2"];
const EXTREME: &[&str] = &["0", "0", "-1e-9", "1e-9", "-1", "-1099511627776", "1099511627777"];

struct Random(u64);

impl Random {
    fn below(&mut self, limit: u32) -> u32 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as u32 % limit
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u32) as usize]
    }

    fn system(&mut self, variables: u32, rows: u32, constants: &[&str]) -> System {
        let rows = (0..rows).map(|_| {
            let mut terms = vec![(self.below(variables), 1)];
            for _ in 0..=self.below(3) {
                terms.push((self.below(variables), self.pick(&[-1, -1, -1, -2, 1, 1, 3])));
            }
            linear(&terms, self.pick(constants))
        });
        System::from_rows(variables, rows)
    }

    /// A feasible system in which potential flows from each variable to some just after it.
    fn network(&mut self, variables: u32, constants: &[&str]) -> System {
        let rows = (0..variables - 9).flat_map(|from| [from, from]).map(|from| {
            let mut terms = vec![(from, 1), (from + 1 + self.below(8), -1)];
            if self.below(8) == 0 {
                terms.extend([(from + 1 + self.below(8), 1), (from + 1 + self.below(8), -1)]);
            }
            linear(&terms, self.pick(constants))
        });
        System::from_rows(variables, rows)
    }

    /// Bounded objectives: the last maximises a variable that the first has bounded.
    fn objectives(&mut self, variables: u32) -> Vec<Linear> {
        let [a, b, c] = [(); 3].map(|()| self.below(variables));
        vec![linear(&[(a, 1), (b, 2)], "0"), linear(&[(c, 1)], "0"), linear(&[(b, -1)], "0")]
    }
}

fn number(text: &str) -> Rational {
    Rational::parse(text).unwrap()
}

fn linear(terms: &[(u32, i64)], constant: &str) -> Linear {
    Linear::new(terms.iter().map(|&(x, weight)| (LpVar(x), weight.into())), number(constant))
}

type Answer = Result<Vec<Rational>, Failure>;

fn optima(answer: Answer, objectives: &[Linear]) -> Answer {
    answer.map(|point| objectives.iter().map(|objective| objective.evaluate(&point)).collect())
}

/// The simplex alone, which shares no step with elimination or with the floating-point solvers.
fn reference(system: &System, objectives: &[Linear]) -> Answer {
    let budget = Budget::new(AMPLE);
    let tableau = Tableau::new(system.variables(), system.rows().to_vec(), &budget);
    optima(tableau.minimise(objectives), objectives)
}

fn extends(system: &System, interface: &[i64]) -> bool {
    let mut pinned = system.clone();
    for (variable, value) in (0..).map(LpVar).zip(interface) {
        pinned.at_least(&variable.into(), &Rational::from(*value).into());
        pinned.at_least(&Rational::from(*value).into(), &variable.into());
    }
    reference(&pinned, &[]).is_ok()
}

/// A function that runs `callee` twice in sequence. The interface is the constant and linear
/// potential before the call, then the same after it.
fn call_twice(callee: &System) -> System {
    let mut system = System::from_rows(6, []);
    for interface in [[0, 1, 4, 5], [4, 5, 2, 3]] {
        let internal = (4..callee.variables()).map(|_| system.fresh());
        let names =
            interface.map(LpVar).into_iter().chain(internal).map(Linear::from).collect_vec();
        for row in callee.rows() {
            system.require(row.substitute(|variable| &names[variable.index()]));
        }
    }
    system
}

#[test]
fn expressions_cancel_and_compare() {
    let mut sum = linear(&[(2, 1), (0, 3), (2, 1)], "1");
    sum.add_scaled(&linear(&[(1, 1), (2, -1)], "1/4"), &number("2"));
    assert_eq!(sum, linear(&[(0, 3), (1, 2)], "3/2"));
    assert!(sum.minus(&sum).is_zero());
    assert!(sum.dominates(&linear(&[(0, 3), (5, -1)], "1")));
    assert!(!sum.dominates(&linear(&[(5, 1)], "0")));
    let names = [linear(&[(7, 2)], "1"), linear(&[(7, -3)], "0")];
    assert_eq!(sum.substitute(|variable| &names[variable.index()]), linear(&[], "9/2"));
}

#[test]
fn every_method_finds_the_same_optima() {
    let mut random = Random(1);
    let (mut feasible, mut uncertified) = (0, 0);
    for round in 0..400 {
        let constants = if round % 2 == 0 { PLAIN } else { EXTREME };
        let (variables, rows) = (3 + random.below(12), 2 + random.below(20));
        let system = random.system(variables, rows, constants);
        let objectives = random.objectives(variables);
        let expected = reference(&system, &objectives);
        feasible += usize::from(expected.is_ok());
        let budget = Budget::new(AMPLE);
        assert_eq!(
            optima(exactly(&system, &objectives, &budget), &objectives),
            expected,
            "{system:?}"
        );
        for solver in SOLVERS {
            assert_eq!(
                optima(solver.within(AMPLE).minimise(&system, &objectives), &objectives),
                expected
            );
            match optima(certify::minimise(solver, &system, &objectives, &budget), &objectives) {
                Err(Failure::Limit) => uncertified += 1,
                certified => assert_eq!(certified, expected, "{system:?}"),
            }
        }
    }
    assert!((100..350).contains(&feasible), "{feasible}");
    assert!(uncertified < 8, "{uncertified}");
}

#[test]
fn large_systems_are_solved_at_any_scale() {
    for constants in [PLAIN, EXTREME, &["0", "-1e-9", "-3e-9"], &["-1e-9", "0", "-1"]] {
        let mut random = Random(2);
        let system = random.network(520, constants);
        let objectives = [0, 1, 2].map(|variable| linear(&[(variable, 1)], "0"));
        let expected = reference(&system, &objectives).unwrap();
        for solver in SOLVERS {
            assert_eq!(
                optima(solver.within(AMPLE).minimise(&system, &objectives), &objectives).unwrap(),
                expected
            );
            let probed = solver.within(AMPLE).probe(&system, &objectives[0]).unwrap()[0];
            assert!((probed / expected[0].to_f64() - 1.0).abs() < 1e-6);
        }
    }
    assert!(statistics().largest_rows > 1000);
}

#[test]
fn all_solves_draw_on_one_budget() {
    let objectives = [LpVar(0).into()];
    for (solver, size) in SOLVERS.into_iter().cartesian_product([10, 200]) {
        let system = Random(2).network(size, PLAIN);
        let ample = solver.within(AMPLE);
        let expected = ample.minimise(&system, &objectives).unwrap();
        let one_solve = AMPLE - ample.left();
        let scarce = solver.within(one_solve * 3 / 2);
        assert_eq!(scarce.minimise(&system, &objectives), Ok(expected));
        assert_eq!(scarce.minimise(&system, &objectives), Err(Failure::Limit));
        assert_eq!(scarce.probe(&system, &objectives[0]), Err(Failure::Limit));
    }
}

#[test]
fn eliminated_variables_get_their_values_back() {
    let steps = (0..1500).map(|x| linear(&[(x, 1), (x + 1, -1)], "-1/3"));
    let system = System::from_rows(1501, steps);
    for solver in SOLVERS {
        for objectives in [vec![], vec![LpVar(0).into()]] {
            let point = solver.within(AMPLE).minimise(&system, &objectives).unwrap();
            assert_eq!([&point[0], &point[1499]], [&number("500"), &number("1/3")]);
        }
    }
}

#[test]
fn a_tiny_constant_counts_beside_a_huge_one() {
    let rows = [linear(&[(0, 1), (1, -1)], "-1e-9"), linear(&[(1, 1)], "-1099511627776")];
    let system = System::from_rows(2, rows);
    let mut capped = system.clone();
    capped.require(linear(&[(0, -1)], "1099511627776"));
    for solver in SOLVERS {
        let point = solver.within(AMPLE).minimise(&system, &[LpVar(0).into()]).unwrap();
        assert_eq!(point[0], number("1099511627776.000000001"));
        assert_eq!(solver.within(AMPLE).minimise(&capped, &[]), Err(Failure::Infeasible));
        assert_eq!(
            solver.within(AMPLE).minimise(&system, &[linear(&[(0, -1)], "0")]),
            Err(Failure::Limit)
        );
    }
}

#[test]
fn projection_keeps_exactly_the_feasible_interface_points() {
    let mut random = Random(3);
    let mut feasible = 0;
    for _ in 0..400 {
        let (variables, rows) = (4 + random.below(14), 2 + random.below(30));
        let system = random.system(variables, rows, PLAIN);
        let projected = system.clone().project(4);
        for _ in 0..12 {
            let point = [(); 4].map(|()| random.pick(&[0, 0, 1, 2, 3, 7]));
            let expected = extends(&system, &point);
            feasible += usize::from(expected);
            assert_eq!(extends(&projected, &point), expected, "{system:?} at {point:?}");
        }
        let objectives = random.objectives(4);
        assert_eq!(reference(&projected, &objectives), reference(&system, &objectives));
    }
    assert!(feasible > 500, "{feasible}");
}

#[test]
fn a_chain_of_doubling_calls_stays_small() {
    let step = |cost: &str| [linear(&[(0, 1), (2, -1)], cost), linear(&[(1, 1), (3, -1)], cost)];
    let mut summary = System::from_rows(4, step("-1"));
    for _ in 0..70 {
        summary = call_twice(&summary).project(4);
    }
    assert_eq!(summary, System::from_rows(4, step("-1180591620717411303424")));
}

#[test]
fn a_variable_forced_to_zero_gets_one_row() {
    // The first two rows add up to `-x2 >= 0`.
    let rows = [
        linear(&[(0, 1), (1, -1), (2, -1)], "0"),
        linear(&[(1, 1), (0, -1)], "0"),
        linear(&[(2, 1), (3, 1)], "-1"),
    ];
    let projected = System::from_rows(4, rows).project(4);
    let mentions = projected.rows().iter().filter(|row| row.coefficient(LpVar(2)).is_some());
    assert_eq!(mentions.collect_vec(), [&linear(&[(2, -1)], "0")]);
}

#[test]
fn an_infeasible_projection_is_one_false_row() {
    let rows = [linear(&[(0, 1), (1, -1)], "-1e-9"), linear(&[(1, 1), (0, -1)], "0")];
    let projected = System::from_rows(2, rows).project(2);
    assert!(projected.is_contradictory());
    assert_eq!(projected.rows(), [linear(&[], "-1")]);
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[test]
fn cbc_leaves_interrupts_alone() {
    let catches_interrupts = || {
        let status = std::fs::read_to_string("/proc/self/status").unwrap();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
        u64::from_str_radix(mask.trim(), 16).unwrap() & 0b10 != 0
    };
    let system = Random(4).network(2000, PLAIN);
    let solving =
        std::thread::spawn(move || Solver::Cbc.within(AMPLE).probe(&system, &LpVar(0).into()));
    while !solving.is_finished() {
        assert!(!catches_interrupts());
    }
    assert!(solving.join().unwrap().is_ok());
}
