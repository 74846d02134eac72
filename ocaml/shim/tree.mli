(** The typed tree as Rust reads it. [src/frontend/tree.rs] declares the same
    types and documents them; the two must agree in the order of every field
    and constructor. *)

type identifier = int

type span = { file : int; line : int; start : int; stop : int }

type value_class =
  | Integer
  | Text
  | Scalar
  | Array
  | Function
  | Holds_function
  | Other
  | Float
  | Boxed_integer
  | Float_record
  | Abstract

type binder = { name : string; value_class : value_class; mutable escapes : bool }

type path =
  | Local of identifier
  | Unit of string
  | Predefined of string
  | Member of path * string
  | Unresolved

type constant =
  | Unit
  | Bool of bool
  | Int of int
  | Char of char
  | Float of string * float
  | String of string
  | Int32 of int32
  | Int64 of int64
  | Nativeint of int64

type field_type =
  | Opaque
  | Parameter of int
  | Product of field_type array
  | Data of int * field_type array

type field = { label : string option; is_mutable : bool; field_type : field_type }

type variant = { variant_name : string; tag : int; fields : field array }

type form = Variant of int | Record | Row

type declaration = { form : form; variants : variant array; unboxed : bool }

type constructor =
  | Tuple of int
  | Declared of int * int
  | Extension of path * field array
  | Tag of { name : string; hash : int; has_argument : bool; row : int option }

type pattern = { shape : shape; pattern_class : value_class }

and shape =
  | Any
  | Bind of identifier * pattern
  | Constant of constant
  | Construct of constructor * pattern array
  | Array of pattern array
  | Lazy of pattern
  | Or of pattern * pattern

type signature = {
  parameters : value_class array;
  result : value_class;
  calls_back : bool;
}

type subject = Tuple of int | Reference | Own_result | Other

type primitive = {
  primitive_name : string;
  signature : signature;
  subject : subject;
}

type reference = { path : path; foreign : signature option }

type let_kind = Plain | Recursive | Default

type described =
  | Unit
  | Bool
  | Int
  | Natural
  | Char
  | Float
  | String
  | Bytes
  | Int32
  | Int64
  | Nativeint
  | Tuple of described array
  | Array of described
  | Lazy of described
  | Arrow of described * described
  | Defined of int * described array
  | Parameter of int
  | Variable of int
  | Abstract of string

type alternative = { constructor : constructor; field_types : described array }

type type_definition = { type_name : string; alternatives : alternative array }

type function_type = { parameter_types : described array; result_type : described }

type payload = Empty | Text of string * span | Malformed of span

type target =
  | Binding of { variables : identifier array; is_local : bool }
  | External of identifier
  | Val of string
  | Match
  | Misplaced

type attribute = {
  attribute_name : string;
  payload : payload;
  attribute_span : span;
  target : target;
  assumed_type : function_type option;
}

type variable = {
  identifier : identifier;
  variable_span : span;
  arrows : value_class array;
  is_generated : bool;
  function_type : function_type option;
}

type namespace = Value | Module | Constructor

type export = { namespace : namespace; export_name : string; bound : identifier }

type nesting = Inferred | Continues | Ends

type expression = { kind : kind; span : span; expression_class : value_class }

and kind =
  | Value of reference
  | Primitive of primitive
  | Constant of constant
  | Format of string * expression
  | Let of let_kind * binding array * expression
  | Function of lambda
  | Apply of expression * expression option array
  | Match of { scrutinee : expression; cases : cases; handlers : case array }
  | Try of expression * case array
  | Construct of constructor * expression array
  | Update of expression * constructor * expression option array
  | Field of expression * constructor * int
  | Set_field of expression * int * expression
  | Array of expression array
  | If of expression * expression * expression option
  | Sequence of expression * expression
  | While of expression * expression
  | For of loop
  | Define of item * identifier array * expression
  | Assert of expression
  | Lazy of lambda
  | Unreachable
  | Unsupported of string
  | Pack of module_expression

and loop = {
  counter : identifier;
  first : expression;
  last : expression;
  upward : bool;
  loop_body : expression;
}

and lambda = {
  argument_label : string option;
  lambda_cases : cases;
  free : identifier array;
  free_values : int;
  lambda_span : span;
  inline : bool;
  nesting : nesting;
}

and cases = { cases : case array; total : bool; match_attributes : int array }

and case = { pattern : pattern; guard : expression option; body : expression }

and binding = { binding_pattern : pattern; value : expression }

and item =
  | Evaluate of expression
  | Values of let_kind * binding array * variable array
  | External of identifier * primitive
  | Exception of identifier * field array
  | Rebind of identifier * path
  | Submodule of identifier * module_expression
  | Recursive_modules of (identifier * module_expression) array
  | Include of { included : module_expression; names : export array; exported : bool }

and module_expression =
  | Alias of path
  | Structure of item array
  | Functor of identifier option * module_expression
  | Application of module_expression * module_expression
  | Unpack of expression

type compilation_unit = {
  files : string array;
  binders : binder array;
  declarations : declaration array;
  structure : module_expression;
  expression : expression option;
  load_path : string array;
  attributes : attribute array;
  lacks_interface : bool;
  omission_keeps_order : bool;
  type_definitions : type_definition array;
}
