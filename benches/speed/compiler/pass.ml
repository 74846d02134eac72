open Base
open Operators
open Syntax

let rec size_of = function
  | Void -> Z0
  | Scalar n -> wrap n
  | Pointer _ -> Zpos (XO XH)
  | Vector (t, n) -> wrap (ztimes (size_of t) n)
  | Arrow (ts, _) -> sizes_of ts

and sizes_of = function Tnil -> Z0 | Tcons (t, ts) -> wrap (zplus (size_of t) (sizes_of ts))

let select op args =
  match op with
$SELECT
  | _ -> $EARLIER.select op args

let rec rewrite env = function
  | Var (x, t) -> ( match get x env with Some n -> OK (Const n) | None -> OK (Var (x, t)))
  | Const n -> OK (Const (wrap n))
  | Op (op, args) -> bind (rewrite_all env args) (fun args -> OK (select op args))
  | Load (t, e) -> bind (rewrite env e) (fun e -> OK (Load (t, e)))
  | Cast (e, Void) -> Error [ 'v'; 'o'; 'i'; 'd' ]
  | Cast (e, t) -> bind (rewrite env e) (fun e -> OK (Cast (e, t)))
  | Cond (a, b, c) ->
    bind (rewrite env a) (fun a -> bind (rewrite env b) (fun b -> bind (rewrite env c) (fun c -> OK (Cond (a, b, c)))))
  | Both (a, b) | Either (a, b) -> bind (rewrite env a) (fun a -> bind (rewrite env b) (fun b -> OK (Cond (a, b, Const Z0))))
  | Field (e, f) -> bind (rewrite env e) (fun e -> OK (Field (e, next f)))
  | Let (a, b) -> bind (rewrite env a) (fun a -> bind (rewrite env b) (fun b -> OK (Let (a, b))))

and rewrite_all env = function
  | Enil -> OK Enil
  | Econs (e, es) -> bind (rewrite env e) (fun e -> bind (rewrite_all env es) (fun es -> OK (Econs (e, es))))

let rec translate env = function
  | Skip -> OK Skip
  | Assign (x, e) -> bind (rewrite env e) (fun e -> OK (Assign (x, e)))
  | Store (a, b) -> bind (rewrite env a) (fun a -> bind (rewrite env b) (fun b -> OK (Store (a, b))))
  | Call (x, f, args) -> bind (map_res (rewrite env) args) (fun args -> OK (Call (x, f, args)))
  | Seq (a, b) -> bind (translate env a) (fun a -> bind (translate env b) (fun b -> OK (Seq (a, b))))
  | If (e, a, b) ->
    bind (rewrite env e) (fun e -> bind (translate env a) (fun a -> bind (translate env b) (fun b -> OK (If (e, a, b)))))
  | Loop s -> bind (translate env s) (fun s -> OK (Loop s))
  | Switch (e, cs) -> bind (translate_cases env cs) (fun cs -> OK (Switch (e, cs)))
  | Label (l, s) -> bind (translate env s) (fun s -> OK (Label (l, s)))
  | Return e -> OK (Return e)

and translate_cases env = function
  | Cnil -> OK Cnil
  | Ccons (n, s, cs) -> bind (translate env s) (fun s -> bind (translate_cases env cs) (fun cs -> OK (Ccons (n, s, cs))))

let rec labels = function
  | Seq (a, b) | If (_, a, b) -> append (labels a) (labels b)
  | Loop s -> labels s
  | Label (l, s) -> l :: labels s
  | _ -> []

let has_label l s = exists (equal l) (labels s)

let rec linearise s after =
  match s with
  | Seq (a, b) -> then_ (linearise b after) (fun middle -> linearise a middle)
  | If (_, a, b) -> then_ (linearise a after) (fun a -> then_ (linearise b after) (fun b -> emit (Icond (a, b))))
  | Loop s | Label (_, s) -> then_ (linearise s after) (fun start -> emit (Inop start))
  | _ -> return after

let successors = function Inop n -> [ n ] | Iop (_, _, n) -> [ n ] | Icond (a, b) -> [ a; b ]

let weight op =
  match op with
$WEIGHT
  | _ -> $EARLIER.weight op

let renumber code = map_trie (function Iop (op, args, n) -> Iop (op, map next args, n) | other -> other) code
let edges code = fold_trie (fun acc i -> append (successors i) acc) code []
let settle code rounds = repeat renumber code rounds

let transform f =
  let env = fold (fun env (x, _) -> set x Z0 env) f.params Empty in
  bind (translate env f.body) (fun body -> OK { f with body })

let run p = bind (map_res (fun (name, f) -> bind (transform f) (fun f -> OK (name, f))) p.functions) (fun functions -> OK { p with functions })
