type nat = O | S of nat
type positive = XI of positive | XO of positive | XH
type z = Z0 | Zpos of positive | Zneg of positive
type order = Same | Below | Above
type 'a res = OK of 'a | Error of char list

let rec next = function XI p -> XO (next p) | XO p -> XI p | XH -> XO XH

let rec plus a b =
  match (a, b) with
  | XH, p | p, XH -> next p
  | XO p, XO q -> XO (plus p q)
  | XI p, XO q | XO p, XI q -> XI (plus p q)
  | XI p, XI q -> XO (carry p q)

and carry a b =
  match (a, b) with
  | XH, p | p, XH -> next (next p)
  | XO p, XO q -> XI (plus p q)
  | XI p, XO q | XO p, XI q -> XO (carry p q)
  | XI p, XI q -> XI (carry p q)

let rec times a b = match a with XH -> b | XO p -> XO (times p b) | XI p -> plus b (XO (times p b))

let rec order_from tie a b =
  match (a, b) with
  | XH, XH -> tie
  | XH, _ -> Below
  | _, XH -> Above
  | XI p, XI q | XO p, XO q -> order_from tie p q
  | XI p, XO q -> order_from Above p q
  | XO p, XI q -> order_from Below p q

let equal a b = match order_from Same a b with Same -> true | _ -> false

let zplus a b =
  match (a, b) with
  | Z0, c | c, Z0 -> c
  | Zpos p, Zpos q -> Zpos (plus p q)
  | Zneg p, Zneg q -> Zneg (plus p q)
  | Zpos p, Zneg q | Zneg q, Zpos p -> if equal p q then Z0 else Zpos p

let ztimes a b =
  match (a, b) with
  | Z0, _ | _, Z0 -> Z0
  | Zpos p, Zpos q | Zneg p, Zneg q -> Zpos (times p q)
  | Zpos p, Zneg q | Zneg p, Zpos q -> Zneg (times p q)

let rec low_bits width p =
  match (width, p) with
  | S w, XI q -> XI (low_bits w q)
  | S w, XO q -> XO (low_bits w q)
  | _ -> XH

let word = S (S (S (S (S (S (S (S (S (S (S (S (S (S (S (S O)))))))))))))))
let wrap = function Z0 -> Z0 | Zpos p | Zneg p -> Zpos (low_bits word p)
let rec repeat f x = function XH -> f x | XO p -> repeat f (repeat f x p) p | XI p -> f (repeat f (repeat f x p) p)
let rec append a b = match a with [] -> b | x :: rest -> x :: append rest b
let rec map f = function [] -> [] | x :: rest -> f x :: map f rest
let rec fold f xs acc = match xs with [] -> acc | x :: rest -> fold f rest (f acc x)
let rec exists f = function [] -> false | x :: rest -> f x || exists f rest
let bind r f = match r with OK x -> f x | Error e -> Error e

let rec map_res f = function
  | [] -> OK []
  | x :: rest -> bind (f x) (fun y -> bind (map_res f rest) (fun ys -> OK (y :: ys)))

type 'a trie = Empty | Branch of 'a trie * 'a option * 'a trie

let rec get key = function
  | Empty -> None
  | Branch (l, v, r) -> ( match key with XH -> v | XO k -> get k l | XI k -> get k r)

let rec set key v t =
  let l, old, r = match t with Empty -> (Empty, None, Empty) | Branch (l, o, r) -> (l, o, r) in
  match key with
  | XH -> Branch (l, Some v, r)
  | XO k -> Branch (set k v l, old, r)
  | XI k -> Branch (l, old, set k v r)

let rec map_trie f = function
  | Empty -> Empty
  | Branch (l, v, r) -> Branch (map_trie f l, (match v with Some x -> Some (f x) | None -> None), map_trie f r)

let rec fold_trie f t acc =
  match t with
  | Empty -> acc
  | Branch (l, v, r) -> fold_trie f r (match v with Some x -> f (fold_trie f l acc) x | None -> fold_trie f l acc)

type 'a state = { fresh : positive; code : 'a trie }

let return x s = OK (x, s)
let then_ m f s = match m s with OK (x, s) -> f x s | Error e -> Error e
let emit i s = OK (s.fresh, { fresh = next s.fresh; code = set s.fresh i s.code })
