(* The worst-case execution time of a control loop, after section 8.8 of Jost's thesis: a motor
   turns an arm so that a pendulum on it stays upright.

     raml-ocaml examples/thesis/pendulum.ml --metric examples/thesis/cycles.toml *)

type angles = { arm : float; pendulum : float }
type state = Stopped | Balancing of { upright : angles; last : angles }
type input = Start of angles | Stop | Sample of angles

let period = 0.01
let difference a b = { arm = a.arm -. b.arm; pendulum = a.pendulum -. b.pendulum }
let limited volts = if volts > 5.0 then 5.0 else if volts < -5.0 then -5.0 else volts

let voltage error change =
  let position = (0.3 *. error.arm) +. (9.0 *. error.pendulum) in
  let speed = ((0.2 *. change.arm) +. (1.1 *. change.pendulum)) /. period in
  limited (position +. speed)

(* The next state, and the motor's voltage. *)
let control state input =
  match (state, input) with
  | _, Start upright -> (Balancing { upright; last = upright }, 0.0)
  | _, Stop | Stopped, Sample _ -> (Stopped, 0.0)
  | Balancing { upright; last }, Sample now ->
      (Balancing { upright; last = now }, voltage (difference now upright) (difference now last))
(* want control examples/thesis/cycles.toml = 1541 *)
(* want control stack = 1 *)

let rec replay state = function [] -> state | input :: rest -> replay (fst (control state input)) rest
(* want replay examples/thesis/cycles.toml = 7 + 1597*n *)
