// Every stack buffer here is written before it is read, and clearing vector locals costs the kernels dearly.
[module: System.Runtime.CompilerServices.SkipLocalsInit]
