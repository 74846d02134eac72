(** The little that is exported of the type of a value. *)

type t

val create : Type_env.t -> t

val of_type : t -> Types.type_expr -> Tree.value_class

val shown_arrows : Type_env.t -> Types.type_expr -> Types.type_expr list * Types.type_expr
(** The parameters that a type shows, and its result. Only its head is expanded. *)

val arrows : t -> Types.type_expr -> Tree.value_class array
(** The classes of the parameters that a type shows. *)

val signature : t -> Types.type_expr -> Tree.signature
(** The signature of a value with as many parameters as its type shows. *)

val primitive : t -> Primitive.description -> Types.type_expr -> Tree.primitive
(** An [external], at the type at which it is used. *)
