(* Destructive matches, and alternatives that share one potential. *)

let rec insert (x : int) xs =
  match[@raml.free] xs with
  | [] -> [ x ]
  | y :: rest -> if x <= y then x :: y :: rest else y :: insert x rest

let rec sort xs = match[@raml.free] xs with [] -> [] | x :: rest -> insert x (sort rest)
(* want insert heap = 4 *)
(* want sort heap = 0 *)
(* want sort heap assumes nothing uses a node after match[@raml.free] has taken it apart *)

let rec zip xs ys =
  match[@raml.free] (xs, ys) with x :: xr, y :: yr -> (x, y) :: zip xr yr | _ -> []
(* want zip heap <= 4 *)

let rec second_only xs = match[@raml.free] xs with x :: y :: rest -> y :: x :: second_only rest | _ -> xs
(* want second_only heap = 2*n *)

let rec walk = function [] -> () | _ :: rest -> Raml.tick 1.0; walk rest

let either first xs =
  let left, right = ((fun () -> walk xs), fun () -> walk (List.rev xs)) in
  if first then left () else right ()
(* want either ticks = n *)

let lazily first xs =
  let left, right = (lazy (walk xs), lazy (walk xs; walk xs)) in
  Lazy.force (if first then left else right)
(* want lazily ticks = 2*n *)

(* A pair that is passed around is a function of the side that is wanted. *)
let offer xs = function `Left -> walk xs | `Right -> walk xs; walk xs
let pick side pair = pair side
let one_of side xs = pick side (offer xs)
let both_of xs = List.iter (offer xs) [ `Left; `Right ]
(* want one_of ticks = 2*n *)
(* want both_of ticks >= 3*n *)

let forces_itself () =
  let cell = ref (lazy (fun () -> ())) in
  cell := lazy (Lazy.force !cell);
  try Lazy.force !cell () with Lazy.Undefined -> Raml.tick 1.0
(* want forces_itself ticks >= 1 *)
(* cost ticks = 1 of forces_itself () *)
