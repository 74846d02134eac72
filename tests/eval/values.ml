(* Each value is printed as the toplevel prints it. *)
type tree = Leaf | Node of tree * int * tree
type record = { a : int; mutable b : string list }
type wrapped = Wrapped of record | Inline of { x : int; y : float } | Both of (int * int)
exception Carrying of int * string

let scalars = ((), true, -1, max_int, 'a', '\'', '\n', '\200', 1l, -2L, 3n)
let floats = [ 1.; -0.; 0.1; 1e100; 1e-7; 0.1 +. 0.2; 1. /. 3.; nan; infinity; neg_infinity ]
let strings = [ ""; "a\"b\\c'"; "\t\r\b\000\127"; "é"; "a" ^ "b"; String.make 2 'x'; string_of_int 5 ]
let bytes = Some (Bytes.make 2 'b')
let negative = (Some (-1), Some (-1.5), Some (-1l), Some neg_infinity, [ -1 ])
let nested = [ Some (Some [ (1, None) ]); Some None; Some (Some [ (2, Some 'c'); (3, None) ]) ]
let tree = Node (Node (Leaf, -1, Leaf), 2, Leaf)
let records = [ Wrapped { a = -1; b = [ "b" ] }; Inline { x = 1; y = 2. }; Both (1, 2) ]
let cell = Some (ref [| [||]; [| 1; 2 |] |])
let variants = [ `A; `B (-1); `C (1, `D 2) ]
let exceptions = [ Not_found; Failure "f"; Carrying (1, "s") ]
let functions = (succ, Some (fun x -> x + 1), [ ( + ) 1 ])
let suspensions = let forced = lazy (-1 * 2) in ignore (Lazy.force forced); (Some forced, lazy (1 + 1))
let casts = (Char.code 'a', Char.chr 98, int_of_char 'c', Bool.to_int true, String.get "d" 0, Char.uppercase_ascii 'e')
let rec ring = 1 :: 2 :: ring
let shared = let part = [ 1 ] in (part, part)
