(* The order of evaluation, and partial and over-application. *)
let trace name x = print_string name; print_char ' '; x
let line _ = print_newline ()

type point = { x : int; y : int; z : int }
type pair = Pair of int * int

let add3 a b c = a + b + c
let () = line (add3 (trace "a" 1) (trace "b" 2) (trace "c" 3))
let () = line (trace "a" 1, trace "b" 2)
let () = line (Pair (trace "a" 1, trace "b" 2))
let () = line [ trace "a" 1; trace "b" 2; trace "c" 3 ]
let () = line [| trace "a" 1; trace "b" 2 |]
let () = line { y = trace "y" 1; x = trace "x" 2; z = trace "z" 3 }
let () = line { (trace "base" { x = 0; y = 0; z = 0 }) with z = trace "z" 1; x = trace "x" 2 }
let () = line (trace "a" 1 + (trace "b" 2 * trace "c" 3))
let () = line (trace "a" "x" ^ trace "b" "y")
let () = line (trace "a" 1 < trace "b" 2)
let () = line (trace "a" false && trace "b" true)
let () = line (trace "a" true || trace "b" true)
let () = line (let a = trace "a" 1 and b = trace "b" 2 in a + b)
let () = line (match (trace "a" 1, trace "b" 2) with a, b -> a + b)
let () = line (let a, b = (trace "a" 1, trace "b" 2) in a + b)
let () = line (trace "cell" (ref 0) := trace "value" 1)
let () = line ((trace "array" [| 0 |]).(trace "index" 0) <- trace "value" 1)
let () = line (for _ = trace "from" 1 to trace "to" 2 do trace "body" () done)

let staged a = trace "first" (); fun b -> trace "second" (); fun c -> a + b + c
let () = line (staged (trace "a" 1) (trace "b" 2) (trace "c" 3))
let () = let f = staged 1 in let g = f 2 in line (print_int (g 3 + g 4 + f 5 6))
let () = let f = add3 (trace "a" 1) in line (print_int (f 2 3 + f 4 5))
let () = line (print_int (List.fold_left ( + ) 0 (List.map (add3 1 2) [ 1; 2 ])))
let () = line (trace "argument" 1 |> succ |> print_int)
let () = line (print_int @@ Fun.id Fun.id add3 1 2 3)

let labelled a b ~skipped ~c ~d = a + b + skipped + c + d
let () = line (labelled (trace "a" 1) (trace "b" 2) ~d:(trace "d" 4) ~c:(trace "c" 3))
let labelled_later a = trace "body" (); fun ~skipped ~c -> a + skipped + c
let () = line (labelled_later (trace "a" 1) ~c:(trace "c" 3))

let () = let r = ref 1 in line (print_int ((r := 10; 1) + !r))
let () = let r = ref 1 in line (print_int (!r + (r := 10; 1)))
let () = let r = ref 1 in let before = !r in incr r; line (print_int ((10 * before) + !r))
