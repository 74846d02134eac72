(* Each function costs just its bound by a rule that few generated programs depend on. *)
let failed_division n l = try ignore (1 / n) with Division_by_zero -> walk l
let failed_division_inputs () = [| (0, [1; 2; 3], ()) |]

let fact_from_before_the_loop n =
  let k = ref 0 in
  for _ = 1 to n do
    let rounds = !k in
    spin rounds;
    k := 5
  done
let fact_from_before_the_loop_inputs () = [| (4, ()) |]

let refund_of_a_second_force () =
  let refund = lazy (Raml.tick (-3.)) in
  Raml.tick 3.; Lazy.force refund; Raml.tick 3.; Lazy.force refund; Raml.tick 3.
let refund_of_a_second_force_inputs () = [| ((), ()) |]

let rec dearer_choice = function
  | [] -> ()
  | None :: rest -> Raml.tick 1.; dearer_choice rest
  | Some _ :: rest -> Raml.tick 4.; dearer_choice rest
let dearer_choice_inputs () = [| ([Some 1; Some 2], ()); ([None; None], ()) |]

type step = End | Up of step | Down of step
let rec ups = function End -> () | Up s -> Raml.tick 1.; ups s | Down s -> ups s
let rec downs = function End -> () | Up s -> downs s | Down s -> Raml.tick 3.; downs s
let rec turns = function End -> () | Up s -> downs s; turns s | Down s -> ups s; turns s
let turns_inputs () = [| (Up (Up (Down (Down End))), ()); (Down (Down (Up (Up End))), ()) |]

let all_pairs t = labels (fun _ -> labels (fun _ -> Raml.tick 1.) t) t
let pairs_across_subtrees left right = all_pairs (Node (left, 0, right))
let pairs_across_subtrees_inputs () = [| (Node (Leaf, 0, Leaf), Node (Leaf, 0, Leaf), ()) |]
