(* A queue as two lists. One [pop] can be linear, but a run of them is linear in all. *)

type 'a t = { front : 'a list; back : 'a list }

let empty = { front = []; back = [] }
let push x queue = { queue with back = x :: queue.back }

let pop queue =
  match queue.front with
  | x :: front -> Some (x, { queue with front })
  | [] -> ( match List.rev queue.back with [] -> None | x :: front -> Some (x, { front; back = [] }))

let rec drain queue = match pop queue with None -> [] | Some (x, rest) -> x :: drain rest
let round_trip xs = drain (List.fold_left (fun queue x -> push x queue) empty xs)

(* Holds 8 units for each waiting job, and hands them back: the bound is the high-water mark. *)
let rec schedule = function
  | [] -> ()
  | _ :: jobs ->
    Raml.tick 8.0;
    schedule jobs;
    Raml.tick (-8.0)
