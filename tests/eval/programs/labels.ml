(* Labelled and optional arguments, records, and binding operators. *)
let number n = print_int n; print_newline ()
let between ~low ~high x = (100 * low) + (10 * high) + x
let scaled ?(factor = 2) ?offset x = (factor * x) + Option.value offset ~default:0

let () =
  number (between ~high:2 ~low:1 3);
  number (between 3 ~low:1 ~high:2);
  let waiting = between ~high:5 in
  number (waiting ~low:4 6);
  let unlabelled = between 9 in
  number (unlabelled ~low:7 ~high:8);
  number (scaled 4);
  number (scaled ~factor:3 4);
  number (scaled ?offset:(Some 1) ?factor:None 4);
  List.iter number (List.map scaled [ 1; 2 ]);
  number (ListLabels.fold_left [ 1; 2; 3 ] ~init:0 ~f:( + ))

type account = { owner : string; mutable balance : int; limits : int * int }
type event = Deposit of { mutable amount : int; note : string } | Closed

let () =
  let a = { owner = "a"; balance = 1; limits = (2, 3) } in
  let b = { a with owner = "b" } in
  a.balance <- a.balance + 10;
  number a.balance;
  number b.balance;
  let { limits = _, high; owner; _ } = b in
  print_endline owner;
  number high;
  let event = Deposit { amount = 1; note = "n" } in
  (match event with Deposit d -> d.amount <- d.amount + String.length d.note | Closed -> ());
  match event with Deposit { amount; _ } -> number amount | Closed -> ()

type identity = { apply : 'a. 'a -> 'a }
let () = let { apply } = { apply = (fun x -> x) } in print_endline (apply "s"); number (apply 1)

let ( let* ) = Option.bind
let ( and* ) a b = match (a, b) with Some a, Some b -> Some (a, b) | _ -> None
let sum a b c = let* x = a and* y = b in let* z = c in Some (x + y + z)
let () = List.iter (fun o -> number (Option.value o ~default:(-1))) [ sum (Some 1) (Some 2) (Some 3); sum None (Some 1) None ]
