(* Types that recur through a list, an option or a tuple. *)
let visit () = Raml.tick 1.0

type rose = Rose of int * rose list

let rec twice (Rose (_, children)) = visit (); List.iter (fun child -> twice child; twice child) children
(* want twice ticks = 2^n - 1 *)
(* want twice steps <= 45/2*2^n *)
(* want twice calls <= 4*2^n *)
(* cost ticks = 7 of twice (Rose (0, [ Rose (1, [ Rose (2, []) ]) ])) *)

let under_a_root tree = twice (Rose (0, [ tree ]))
(* want under_a_root ticks = 2*2^n - 1 *)

type chain = { label : string; next : chain option }

let rec retry link = visit (); match link.next with None -> () | Some next -> retry next; retry next
(* want retry ticks ~ 2^n - 1 *)

type json = Null | Items of json list | Fields of (string * json) list

let rec check = function
  | Null -> ()
  | Items items -> visit (); List.iter check items; List.iter check items
  | Fields fields -> visit (); List.iter (fun (_, value) -> check value; check value) fields
(* want check ticks = 2^n - 1 *)
