(* Loops, references, closures and recursive values. *)
let number n = print_int n; print_char ' '

let () =
  for i = 1 to 3 do for j = i downto 1 do number ((10 * i) + j) done done;
  for i = 1 to 0 do number i done;
  let limit = ref 2 in
  for i = 1 to !limit do incr limit; number i done;
  let n = ref 27 and count = ref 0 in
  while !n <> 1 do
    n := if !n mod 2 = 0 then !n / 2 else (3 * !n) + 1;
    incr count
  done;
  number !count

let () =
  let delayed = ref [] in
  for i = 1 to 3 do delayed := (fun () -> number i) :: !delayed done;
  List.iter (fun f -> f ()) !delayed

let counter () = let n = ref 0 in fun () -> incr n; !n
let () = let a = counter () and b = counter () in number (a ()); number (a ()); number (b ())

let () =
  let a = ref 0 and b = ref 1 in
  for _ = 1 to 10 do let previous = !a in a := !b; b := previous + !b done;
  number !a

let parity offset n =
  let rec even n = n = offset || odd (n - 1) and odd n = n <> offset && even (n - 1) in
  List.map (fun test -> test n) [ even; odd ]
let () = List.iter (fun b -> number (Bool.to_int b)) (parity 1 8)

let () = let f = ref Fun.id in f := (fun n -> if n = 0 then 1 else n * !f (n - 1)); number (!f 5)

let rec ring = 1 :: 2 :: other and other = 3 :: ring
let () = number (List.nth ring 100); number (Bool.to_int (List.tl other == ring))

type link = { label : int; mutable next : link }
let () =
  let rec first = { label = 1; next = first } in
  first.next <- { label = 2; next = first };
  number first.next.next.next.label

type stream = Cons of int * stream Lazy.t
let rec map f (Cons (x, rest)) = Cons (f x, lazy (map f (Lazy.force rest)))
let rec naturals = Cons (0, lazy (map succ naturals))
let rec nth (Cons (x, rest)) n = if n = 0 then x else nth (Lazy.force rest) (n - 1)
let () = number (nth naturals 20)

type colour = Red | Green | Blue
let () =
  number (Obj.magic Blue : int);
  number (match (Obj.magic 1 : colour) with Red -> 0 | Green -> 1 | Blue -> 2);
  number (match (Obj.magic (Some 5) : (int, unit) result) with Ok n -> n | Error () -> 0);
  number (Sys.opaque_identity succ 1);
  if Obj.magic 'a' = 97 && Obj.magic Green then print_endline "cast"
