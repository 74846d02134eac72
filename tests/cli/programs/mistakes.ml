type account = { entries : int list }

let length xs = List.length xs
[@@raml.bund "steps <= 1"]
[@@raml.bound "steps <= 3 + 9*n"]
[@@raml.bound "seconds <= 1"]
[@@raml.bound "steps <= |ys|"]
[@@raml.bound "steps <= #Node(xs)"]
[@@raml.bound "calls:lenght <= 0"]
[@@raml.bound 3]
[@@raml.skip "why"]

let total account = length account.entries
[@@raml.bound "steps in O(|account|)"]
[@@raml.bound "steps in O(|account.entry|)"]
[@@raml.bound "steps in O(max(0, account.entries))"]

let inner xs = (length xs [@raml.bound "steps <= 1"])
let limit = 3 [@@raml.bound "steps <= 1"]
let both x = x [@@raml.skip] [@@raml.bound "steps <= 1"]

external clock : unit -> int = "clock"
external hash : string -> int = "hash" [@@raml.assume "steps <="]

let now () = clock () [@@raml.bound "steps in O(1)"]
let rec down k = if k = 0 then 0 else down (k - 1) [@@raml.bound "steps in O(|k|)"]
let rec spin x = spin x
let stuck x = 1 + spin x [@@raml.bound "steps in O(1)"]
