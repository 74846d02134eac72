open Base
open Operators

type typ = Void | Scalar of z | Pointer of typ | Vector of typ * z | Arrow of types * typ
and types = Tnil | Tcons of typ * types

type expr =
  | Var of positive * typ
  | Const of z
  | Op of operator * exprs
  | Load of typ * expr
  | Cast of expr * typ
  | Cond of expr * expr * expr
  | Both of expr * expr
  | Either of expr * expr
  | Field of expr * positive
  | Let of expr * expr

and exprs = Enil | Econs of expr * exprs

type stmt =
  | Skip
  | Assign of positive * expr
  | Store of expr * expr
  | Call of positive option * expr * expr list
  | Seq of stmt * stmt
  | If of expr * stmt * stmt
  | Loop of stmt
  | Switch of expr * cases
  | Label of positive * stmt
  | Return of expr option

and cases = Cnil | Ccons of z option * stmt * cases

type instr = Inop of positive | Iop of operator * positive list * positive | Icond of positive * positive
type func = { params : (positive * typ) list; result : typ; body : stmt }
type program = { functions : (positive * func) list; entry : positive }
