(* Submodules, signatures, aliases, include and functors. *)
let number n = print_int n; print_newline ()

module type COUNTER = sig
  type t
  val start : t
  val next : t -> t
  val read : t -> int
end

module Unary : COUNTER = struct
  type t = Zero | Next of t
  let start = Zero
  let next t = Next t
  let rec read = function Zero -> 0 | Next t -> 1 + read t
end

module Twice (C : COUNTER) = struct
  include C
  let () = print_endline "applied"
  let calls = ref 0
  exception Overflow of int
  let next t = incr calls; next (next t)
  let check t = if read t > 3 then raise (Overflow (read t))
end

module Two = Twice (Unary)
module Four = Twice (Two)
module Alias = Four

let () =
  number (Two.read (Two.next Two.start));
  number Alias.(read (next start));
  number !Two.calls;
  number !Four.calls;
  try Four.check (Four.next Four.start) with
  | Two.Overflow _ -> print_endline "the wrong instance"
  | Four.Overflow n -> number n

module Outer = struct
  let x = 1
  module Inner = struct let x = x + 1 let get () = x end
  let x = 10
  open Inner
  let y = x + get ()
end

let () = number (Outer.x + Outer.y + Outer.Inner.x)

module Fresh () = struct let state = ref 0 end
module First = Fresh ()
module Second = Fresh ()
let () = incr First.state; number !Second.state

module Compose (F : functor (C : COUNTER) -> COUNTER) (C : COUNTER) = F (F (C))
module Again = Compose (Twice) (Unary)
let () = number Again.(read (next (next start)))

let local n =
  let module M = struct let double = 2 * n let add k = k + double end in
  let open M in
  add 1
let () = number (local 4 + local 5)
