(* Function values that take a way round: each must be paid for, or have no bound. *)

let visit _ = Raml.tick 1.0
let rec scan = function [] -> () | x :: rest -> visit x; scan rest

let in_an_array xs = let jobs = [| (fun () -> scan xs) |] in jobs.(0) ()
(* want in_an_array ticks >= n on in_an_array (up n) *)

type job = { mutable run : unit -> unit; name : string }
let in_a_field job xs = job.run <- (fun () -> scan xs); job.run ()
(* want in_a_field ticks >= n on in_a_field { run = ignore; name = "" } (up n) *)

exception Later of (unit -> unit)
let in_an_exception xs = try raise (Later (fun () -> scan xs)) with Later f -> f ()
(* want in_an_exception ticks >= n on in_an_exception (up n) *)

let store cell f = cell := f
let stored_by_a_callee xs = let cell = ref ignore in store cell (fun () -> scan xs); !cell ()
(* want stored_by_a_callee ticks >= n on stored_by_a_callee (up n) *)

let stored_through_an_array xs =
  let cell = ref ignore in
  let cells = [| cell |] in
  cells.(0) := (fun () -> scan xs);
  !cell ()
(* want stored_through_an_array ticks >= n on stored_through_an_array (up n) *)

let either_cell flag other xs =
  let own = ref (fun () -> ()) in
  (if flag then own else other) := (fun () -> scan xs);
  !other ()
(* want either_cell ticks >= n on either_cell false (ref ignore) (up n) *)

let set, fire = let cell = ref (fun () -> ()) in ((fun f -> cell := f), fun () -> !cell ())
let fires_later () = fire ()
(* want fires_later ticks none *)

let cast_function xs = (Obj.magic (fun () -> scan xs) : unit -> unit) ()
(* want cast_function ticks >= n on cast_function (up n) *)

type pair = { first : unit -> unit; second : int }
let cast_pair xs = (Obj.magic ((fun () -> scan xs), 0) : pair).first ()
(* want cast_pair ticks >= n on cast_pair (up n) *)

let reassigned xs =
  let f = ref (fun () -> ()) in
  for _ = 1 to 2 do !f (); f := (fun () -> scan xs) done
(* want reassigned ticks >= n on reassigned (up n) *)

let refund_forced_once () =
  let refund = lazy (Raml.tick (-5.0)) in
  Raml.tick 5.0; Lazy.force refund; Raml.tick 5.0; Lazy.force refund; Raml.tick 5.0
(* want refund_forced_once ticks >= 10 on refund_forced_once () *)

let rec ones () = Seq.Cons (1, ones)
let endless () = Seq.iter visit ones
(* want endless ticks none *)

let rec doubled f = function [] -> f | _ :: rest -> doubled (fun x -> f (f x)) rest
let exponential_chain xs = doubled visit xs ()
(* want exponential_chain ticks >= 2^n on exponential_chain (up n) *)

module Renamed (E : sig exception Stop end) = struct
  let caught xs = try raise Exit with E.Stop -> scan xs | _ -> ()
end
(* want Renamed.caught ticks >= n *)

exception Alias = Not_found
let caught_by_alias xs = try raise Not_found with Alias -> scan xs | _ -> ()
(* want caught_by_alias ticks >= n on caught_by_alias (up n) *)
