(* Every declaration here holds, and is proved. *)

let rec append xs ys = match xs with [] -> ys | x :: rest -> x :: append rest ys
[@@raml.bound "steps <= 3 + 9*|xs|"]
[@@raml.bound "steps <= 3 + 9*|$1| + |ys|"]
[@@raml.bound "steps <= 30 + |xs|^2"]
[@@raml.bound "heap <= 4*|xs|"]
[@@raml.bound "stack <= |xs|"]
[@@raml.bound "calls:append <= 1 + |xs|"]
[@@raml.bound "steps in O(|xs|^7)"]

let rec rev = function [] -> [] | x :: rest -> append (rev rest) [ x ]
[@@raml.bound "steps <= 3 + 19/2*|$1| + 9/2*|$1|^2"]
[@@raml.bound "heap <= 2 + 6*|$1| + 4 * |$1|*(|$1| - 1)/2"]

let rec zip xs ys = match (xs, ys) with x :: xs, y :: ys -> Raml.tick 1.0; (x, y) :: zip xs ys | _ -> []
[@@raml.bound "ticks <= |xs|"]
[@@raml.bound "ticks <= |ys|"]
[@@raml.bound "ticks <= (|xs| + |ys|)/2"]
[@@raml.bound "steps in O(|ys|)"]

let zipped (left, right) = zip left right
[@@raml.bound "ticks <= |right|"] [@@raml.bound "ticks <= |$1.1|"]

let walk xs = List.iter (fun _ -> Raml.tick 1.0) xs

let product xs ys = List.iter (fun _ -> walk ys) xs
[@@raml.bound "ticks <= |xs|*|ys|"]
[@@raml.bound "ticks in O(|xs|^2 + |ys|^2)"]
[@@raml.bound "ticks <= (|xs| + |ys|)^2"]

type account = { owner : string; entries : int list; limit : int }

let audit accounts = List.iter (fun account -> walk account.entries) accounts
[@@raml.bound "ticks <= |accounts| * |accounts[].entries|"]
[@@raml.bound "ticks <= size(accounts)^2"]

let maybe = function None -> () | Some xs -> walk xs [@@raml.bound "ticks <= |$1.Some|"]

type expr = Zero | Negate of expr | Add of expr * expr

let rec visit e =
  match e with
  | Zero -> ()
  | Negate a -> Raml.tick 3.0; visit a
  | Add (a, b) -> Raml.tick 5.0; visit a; visit b
[@@raml.bound "ticks <= 3*#Negate(e) + 5*#Add(e)"]
[@@raml.bound "ticks <= 5*|e|"]
[@@raml.bound "ticks <= 3*|e| + 2*#Add(e)"]
[@@raml.bound "steps in O(|e|)"]

let rec zeros e = match e with Zero -> Raml.tick 1.0 | Negate a -> zeros a | Add (a, b) -> zeros a; zeros b
[@@raml.bound "ticks <= 1 + #Add(e)"] [@@raml.bound "ticks <= 1 + |e|"]

type json = Null | Items of json list

let rec depth j = match j with Null -> 0 | Items all -> 1 + List.fold_left (fun d j -> max d (depth j)) 0 all
[@@raml.bound "steps in O(|j|)"]

let rec range low high = if low >= high then [] else (Raml.tick 1.0; low :: range (low + 1) high)
[@@raml.bound "ticks <= max(0, high - low)"]
[@@raml.bound "ticks <= 1 + max(0, high - low - 1)"]
[@@raml.bound "ticks <= |high| + |low|"]
[@@raml.bound "ticks <= |high| assuming low >= 0"]

let rec down k = if k = 0 then () else (Raml.tick 1.0; down (k - 1))
[@@raml.bound "ticks <= |k| assuming k >= 0"] [@@raml.bound "ticks <= max(0, k) assuming k > 5"]

let letters text = String.iter (fun _ -> Raml.tick 1.0) text [@@raml.bound "ticks <= |text|"]

external clock : unit -> int = "clock"

let now () = clock () [@@raml.bound "steps in O(1) assuming clock"]
let rec forever () = forever () [@@raml.skip]

module Inner : sig
  val twice : 'a list -> 'a list [@@raml.bound "steps in O(|xs|)"]
end = struct
  let twice xs = append xs xs
end
