(* Raising and handling, the predefined exceptions, and lazy values. *)
exception Stop
exception Carrying of int * string
exception Labelled of { code : int }
exception Renamed = Stop

let describe = function
  | Stop -> "stop"
  | Carrying (n, s) -> s ^ string_of_int n
  | Labelled { code } -> string_of_int code
  | Failure s -> "failure " ^ s
  | Invalid_argument s -> "invalid " ^ s
  | Division_by_zero -> "division"
  | Not_found -> "not found"
  | Exit -> "exit"
  | Assert_failure (_, line, column) -> "assert " ^ string_of_int line ^ ":" ^ string_of_int column
  | _ -> "other"

let attempt f = print_endline (match f () with _ -> "returned" | exception e -> describe e)

let () =
  attempt (fun () -> 1);
  attempt (fun () -> raise Renamed);
  attempt (fun () -> raise (Carrying (1, "c")));
  attempt (fun () -> raise_notrace (Labelled { code = 7 }));
  attempt (fun () -> raise Exit);
  attempt (fun () -> 1 / 0);
  attempt (fun () -> Int64.rem 1L 0L);
  attempt (fun () -> [| 1 |].(1));
  attempt (fun () -> "a".[-1]);
  attempt (fun () -> Array.make (-1) 0);
  attempt (fun () -> Array.make max_int 0);
  attempt (fun () -> Bytes.create (-1));
  attempt (fun () -> int_of_string "x");
  attempt (fun () -> List.hd []);
  attempt (fun () -> List.assoc 1 []);
  attempt (fun () -> assert (1 = 2));
  attempt (fun () -> assert false);
  attempt (fun () -> succ = pred);
  attempt (fun () -> try raise Stop with Not_found -> 0);
  attempt (fun () -> try raise Stop with Stop -> failwith "again");
  attempt (fun () -> match 1 with _ -> raise Stop | exception Stop -> 0);
  attempt (fun () -> try raise (Carrying (1, "")) with Carrying (n, _) when n > 1 -> 0);
  attempt (fun () -> let exception Local of int in try raise (Local 1) with Local n -> n);
  attempt (fun () -> Fun.protect ~finally:(fun () -> print_endline "finally") (fun () -> raise Stop))

let rec dive n = if n = 0 then raise (Carrying (0, "deep")) else 1 + dive (n - 1)
let () = attempt (fun () -> dive 1000)

let () =
  let seen = ref 0 in
  (try for i = 1 to 10 do seen := i; if i = 4 then raise Exit done with Exit -> ());
  print_int !seen;
  print_endline (string_of_bool (Stop == Renamed && Failure "a" = Failure "a" && Stop <> Exit))

type message = ..
type message += Ping | Text of string
let () = List.iter (function Ping -> print_endline "ping" | Text s -> print_endline s | _ -> ()) [ Text "t"; Ping ]

let () =
  let once = lazy (print_endline "computed"; 3) in
  print_endline (string_of_bool (Lazy.is_val once));
  print_int (Lazy.force once + Lazy.force once + Lazy.force (Lazy.from_val 1));
  print_endline (string_of_bool (Lazy.is_val once));
  let failing = lazy (print_endline "tried"; raise Stop) in
  attempt (fun () -> Lazy.force failing);
  attempt (fun () -> Lazy.force failing)

let () = let rec itself = lazy (Lazy.force itself + 1) in attempt (fun () -> Lazy.force itself)
