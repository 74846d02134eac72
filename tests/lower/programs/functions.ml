let say text v = print_string text; v
let show v = print_int v; print_char ' '

(* The order of evaluation. *)
let add3 a b c = a + b + c
let () = show (add3 (say "a" 1) (say "b" 2) (say "c" 3))
let () = ignore (say "a" 1, [ say "b" 2; say "c" 3 ], [| say "d" 4; say "e" 5 |])
let () = match (say "a" 1, say "b" 2) with 1, v -> show v | _ -> ()
let () = match (say "a" 1, say "b" 2) with _, v -> show v | exception Exit -> ()
let () = let a, b = (say "a" 1, say "b" 2) and c = say "c" 3 in show (a + b + c)
let () = for i = say "a" 1 to say "b" 2 do show i done
let () = if say "a" false && say "b" true || say "c" true then show 1
let () = let both = ( && ) in if not (both (say "a" false) (say "b" true)) then show 0

(* Partial application, labels and defaults. *)
let staged a = print_string "staged"; fun ~b ~c d -> a + (10 * b) + (100 * c) + d
let () = let f = staged 1 ~c:3 in show (f ~b:2 0); show (f ~b:4 1000)
let scaled ?(by = say "default" 2) ?offset v = (by * v) + Option.value offset ~default:0
let () = let f = scaled ?by:None in show (f 1); show (f ~offset:1 2); show (scaled ~by:5 1)
let () = List.iter show (List.map scaled [ 1; 2 ] |> List.map (( + ) 1) |> List.sort compare)
let () = show @@ fst ((fun v -> v + 1), 0) 4

(* Closures and local recursion. *)
let parity n step =
  let rec even k = k <= 0 || odd (k - step) and odd k = k > 0 && even (k - step) in
  let test = even in
  List.map (fun k -> if test k then 0 else 1) [ n; n + step ]
let () = List.iter show (parity 4 2)

let () = let rec ones = 1 :: twos and twos = 2 :: ones in show (List.nth ones 5)
let rec table = lazy (fun k -> if k = 0 then 1 else k * factorial (k - 1))
and factorial k = Lazy.force table k
let () = show (factorial 5); show (Lazy.force (Lazy.from_val 3) + Lazy.force (Lazy.from_fun (fun () -> 4)))
let () = let once = lazy (say "once" (fun v -> v)) in show (Lazy.force once 1); show (Lazy.force once 2)

(* References that are variables, and those that cannot be. *)
let () =
  let i = ref 0 and seen = ref [] and shared = ref 0 in
  while !i < 3 do
    let before = !i in
    incr i;
    seen := (fun () -> shared := !shared + before; !shared) :: !seen
  done;
  List.iter (fun f -> show (f ())) !seen;
  show ((i := 10; 1) + !i);
  for k = 3 downto 2 do seen := [ (fun () -> k) ] done;
  show (List.hd !seen ())

let ( let* ) = Option.bind
let ( and* ) a b = match (a, b) with Some a, Some b -> Some (a, b) | _ -> None
let () = Option.iter show (let* a = say "a" (Some 1) and* b = say "b" (Some 2) in Some (a + b))
let () = show (Char.code 'a' + (Obj.magic 1 : int)); show __LINE__
