//! Clp, through its C interface. Later objectives start from the basis of the one before.

#![allow(unsafe_code)]

use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::ptr::null;

use super::floating::{Face, Problem, Proposal, Proposer};
use super::statistics::count_pivots;

/// A Clp model that holds one problem.
pub struct Clp<'a> {
    model: *mut c_void,
    problem: &'a Problem,
    has_basis: bool,
}

impl<'a> Clp<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        // SAFETY: the arrays have the lengths that the counts and `starts` announce, and Clp copies
        // them. A null array stands for the defaults: bounds of zero and infinity, and no costs.
        let model = unsafe {
            let model = Clp_newModel();
            Clp_setLogLevel(model, 0);
            Clp_loadProblem(
                model,
                problem.variables() as c_int,
                problem.bounds.len() as c_int,
                problem.starts.as_ptr(),
                problem.row_numbers.as_ptr(),
                problem.coefficients.as_ptr(),
                null(),
                null(),
                null(),
                problem.bounds.as_ptr(),
                null(),
            );
            Clp_setMaximumIterations(model, problem.pivot_budget());
            model
        };
        Self { model, problem, has_basis: false }
    }
}

/// Runs `solve` without letting Clp take over Ctrl-C.
///
/// CBC enters Clp by a function that installs a handler which merely stops the current solve, and
/// it has no option against that. So this crate defines `signal` itself, and ignores the request.
pub fn keeping_interrupts<T>(solve: impl FnOnce() -> T) -> T {
    KEEPS_INTERRUPTS.set(true);
    let result = solve();
    KEEPS_INTERRUPTS.set(false);
    result
}

impl Proposer for Clp<'_> {
    fn minimise(&mut self, costs: &[f64], face: &Face) -> Proposal {
        let upper = |is_fixed: &bool, value: f64| if *is_fixed { value } else { f64::MAX };
        let columns: Vec<f64> = face.is_zero.iter().map(|is_zero| upper(is_zero, 0.0)).collect();
        let rows = face.is_tight.iter().zip(&self.problem.bounds);
        let rows: Vec<f64> = rows.map(|(is_tight, bound)| upper(is_tight, *bound)).collect();
        let variables = self.problem.variables();
        assert!(costs.len() == variables && columns.len() == variables);
        assert!(rows.len() == self.problem.bounds.len());
        // SAFETY: the model is live, and each array has one entry for each column or row.
        unsafe {
            Clp_chgObjCoefficients(self.model, costs.as_ptr());
            Clp_chgColumnUpper(self.model, columns.as_ptr());
            Clp_chgRowUpper(self.model, rows.as_ptr());
            if std::mem::replace(&mut self.has_basis, true) {
                Clp_primal(self.model, 0);
            } else {
                Clp_dual(self.model, 0);
            }
            count_pivots(Clp_numberIterations(self.model).unsigned_abs().into());
            match Clp_status(self.model) {
                OPTIMAL => copied(Clp_primalColumnSolution(self.model), variables)
                    .map_or(Proposal::Unknown, Proposal::Optimal),
                INFEASIBLE => Proposal::Infeasible,
                _ => Proposal::Unknown,
            }
        }
    }

    fn multipliers(&mut self, _costs: &[f64], _face: &Face) -> Option<Vec<f64>> {
        // SAFETY: the model is live, and owns an array with one entry for each row.
        unsafe { copied(Clp_dualRowSolution(self.model), self.problem.bounds.len()) }
    }

    fn basis(&mut self, _point: &[f64]) -> Face {
        let (columns, rows) =
            (self.problem.variables() as c_int, self.problem.bounds.len() as c_int);
        // SAFETY: the model is live and solved, so it has a status for each column and row.
        unsafe {
            Face {
                is_zero: (0..columns)
                    .map(|at| Clp_getColumnStatus(self.model, at) != BASIC)
                    .collect(),
                is_tight: (0..rows).map(|at| Clp_getRowStatus(self.model, at) != BASIC).collect(),
            }
        }
    }

    fn conflict(&mut self) -> Option<Vec<f64>> {
        // SAFETY: the ray is null, or has one entry for each row and is ours to free.
        unsafe {
            let ray = Clp_infeasibilityRay(self.model);
            let conflict = copied(ray, self.problem.bounds.len())?;
            Clp_freeRay(self.model, ray);
            Some(conflict)
        }
    }
}

impl Drop for Clp<'_> {
    fn drop(&mut self) {
        // SAFETY: the model came from `Clp_newModel` and is not used again.
        unsafe { Clp_deleteModel(self.model) }
    }
}

const BASIC: c_int = 1;
const OPTIMAL: c_int = 0;
const INFEASIBLE: c_int = 1;

thread_local! {
    static KEEPS_INTERRUPTS: Cell<bool> = const { Cell::new(false) };
}

/// Takes the place of the C library's `signal`, and defers to it outside `keeping_interrupts`.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[unsafe(no_mangle)]
unsafe extern "C" fn signal(number: c_int, handler: usize) -> usize {
    const SIGINT: c_int = 2;
    const SIG_DFL: usize = 0;
    unsafe extern "C" {
        /// Another name for glibc's own `signal`.
        fn bsd_signal(number: c_int, handler: usize) -> usize;
    }
    if number == SIGINT && KEEPS_INTERRUPTS.get() {
        return SIG_DFL;
    }
    // SAFETY: the caller's arguments are passed on to the function that they were meant for.
    unsafe { bsd_signal(number, handler) }
}

/// # Safety
/// `array` is null or points to `length` numbers.
unsafe fn copied(array: *const f64, length: usize) -> Option<Vec<f64>> {
    // SAFETY: promised by the caller.
    (!array.is_null()).then(|| unsafe { std::slice::from_raw_parts(array, length) }.to_vec())
}

#[link(name = "Clp")]
unsafe extern "C" {
    fn Clp_newModel() -> *mut c_void;
    fn Clp_deleteModel(model: *mut c_void);
    fn Clp_setLogLevel(model: *mut c_void, level: c_int);
    fn Clp_setMaximumIterations(model: *mut c_void, pivots: c_int);
    fn Clp_loadProblem(
        model: *mut c_void,
        columns: c_int,
        rows: c_int,
        starts: *const c_int,
        row_numbers: *const c_int,
        coefficients: *const f64,
        column_lower: *const f64,
        column_upper: *const f64,
        costs: *const f64,
        row_lower: *const f64,
        row_upper: *const f64,
    );
    fn Clp_chgObjCoefficients(model: *mut c_void, costs: *const f64);
    fn Clp_chgColumnUpper(model: *mut c_void, upper: *const f64);
    fn Clp_chgRowUpper(model: *mut c_void, upper: *const f64);
    fn Clp_dual(model: *mut c_void, values_pass: c_int) -> c_int;
    fn Clp_primal(model: *mut c_void, values_pass: c_int) -> c_int;
    fn Clp_status(model: *mut c_void) -> c_int;
    fn Clp_getColumnStatus(model: *mut c_void, column: c_int) -> c_int;
    fn Clp_getRowStatus(model: *mut c_void, row: c_int) -> c_int;
    fn Clp_numberIterations(model: *mut c_void) -> c_int;
    fn Clp_primalColumnSolution(model: *mut c_void) -> *mut f64;
    fn Clp_dualRowSolution(model: *mut c_void) -> *mut f64;
    fn Clp_infeasibilityRay(model: *mut c_void) -> *mut f64;
    fn Clp_freeRay(model: *mut c_void, ray: *mut f64);
}
