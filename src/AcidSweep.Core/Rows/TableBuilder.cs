namespace AcidSweep.Core;

/// <summary>Declares a table's columns in order. Each declaration returns the handle that writes the column.</summary>
/// <param name="name">The table's name.</param>
internal sealed class TableBuilder(string name)
{
    private readonly List<Declared> declared = [];

    /// <summary>Who gets a name that two columns want, the strongest first.</summary>
    private enum Claim
    {
        /// <summary>One of <see cref="TableSchema.OutcomeColumns"/>.</summary>
        Reserved,

        /// <summary>A name exactly as the user chose it.</summary>
        User,

        /// <summary>Such a name, or that of a model's own outcome, behind the model's label.</summary>
        Labelled,

        /// <summary>A name that the kind of study chose.</summary>
        Kind,
    }

    public string Name => name;

    /// <summary>Whether a name is reserved or a parameter's, ignoring case.</summary>
    public bool IsTaken(string wanted) =>
        declared
            .Where(column => column.Claim == Claim.User)
            .Select(column => column.Handle.Column)
            .Concat(TableSchema.OutcomeColumns)
            .Any(column => column.Name.Equals(wanted, StringComparison.OrdinalIgnoreCase));

    /// <summary>Declares a column of numbers.</summary>
    /// <param name="quantity">Its name, less any label.</param>
    /// <param name="role">What it is to the study.</param>
    /// <param name="unit">For axis labels.</param>
    /// <param name="model">The label of the model that it is about, which goes before its name; or empty.</param>
    /// <param name="of">The column that it is an error or a derivative of.</param>
    public NumberColumn Number(
        string quantity,
        ColumnRole role = ColumnRole.Detail,
        string unit = "",
        string model = "",
        ColumnHandle? of = null
    ) => Add(new NumberColumn(declared.Count, Describe(quantity, ColumnType.Number, role, model, unit)), of);

    /// <summary>Declares a parameter's column.</summary>
    public ValueColumn Value(
        string name,
        ColumnType type,
        ColumnRole role,
        string unit,
        bool isInferred,
        string model = ""
    )
    {
        var column = Describe(name, type, role, model, unit);
        return Add(new ValueColumn(declared.Count, isInferred ? column with { Inferred = true } : column));
    }

    public IntegerColumn Integer(string quantity, string model = "") =>
        Add(new IntegerColumn(declared.Count, Describe(quantity, ColumnType.Integer, ColumnRole.Detail, model)));

    public FlagColumn Flag(string quantity) =>
        Add(new FlagColumn(declared.Count, Describe(quantity, ColumnType.Flag, ColumnRole.Detail, model: "")));

    public TextColumn Text(string quantity, ColumnRole role = ColumnRole.Detail, string model = "") =>
        Add(new TextColumn(declared.Count, Describe(quantity, ColumnType.Text, role, model)));

    /// <summary>Declares the outcome of the whole row, whose error is that of <paramref name="of"/>.</summary>
    public OutcomeColumns RowOutcome(ColumnHandle? of) =>
        new(
            Add(new NumberColumn(declared.Count, TableSchema.ErrorEstimate), of, Claim.Reserved),
            Add(new TextColumn(declared.Count, TableSchema.Method), null, Claim.Reserved),
            Add(new TextColumn(declared.Count, TableSchema.Status), null, Claim.Reserved),
            Add(new TextColumn(declared.Count, TableSchema.Message), null, Claim.Reserved)
        );

    /// <summary>
    /// Declares a model's own outcome, or nothing if it has no label and the row's outcome is its own.
    /// </summary>
    public OutcomeColumns? ModelOutcome(string model, ColumnHandle? of)
    {
        if (model.Length == 0)
        {
            return null;
        }

        return new(
            Add(new NumberColumn(declared.Count, Labelled(TableSchema.ErrorEstimate)), of, Claim.Labelled),
            Add(new TextColumn(declared.Count, Labelled(TableSchema.Method)), null, Claim.Labelled),
            Add(new TextColumn(declared.Count, Labelled(TableSchema.Status)), null, Claim.Labelled),
            message: null
        );

        Column Labelled(Column column) => Describe(column.Name, column.Type, column.Role, model);
    }

    /// <summary>
    /// Settles the names, ignoring case as DuckDB does. Of two columns that want one name, the one with the weaker
    /// claim gets the kind's name in front. So a name exactly as the user chose it is never changed.
    /// </summary>
    /// <param name="kind">The kind of study.</param>
    /// <param name="note">Is told of each column that is renamed.</param>
    /// <param name="placeOf">Where a column's name was chosen.</param>
    /// <exception cref="InputException">Two equal claims clash, or a user's name is reserved.</exception>
    public TableSchema Build(string kind, Action<string> note, Func<string, Place> placeOf)
    {
        if (declared.Count >= Limits.ResultColumns)
        {
            throw placeOf("").Error($"the results would have more than the limit of {Limits.ResultColumns} columns");
        }

        Dictionary<string, Claim> taken = new(StringComparer.OrdinalIgnoreCase)
        {
            [TableSchema.Index] = Claim.Reserved,
        };
        List<ColumnHandle> displaced = [];
        foreach (var (handle, _, claim) in declared.OrderBy(column => (int)column.Claim))
        {
            string wanted = handle.Column.Name;
            if (wanted.Length > 0 && taken.TryAdd(wanted, claim))
            {
                continue;
            }

            // Between equals there is no telling which column a reader means by the name.
            if (claim == Claim.User || taken[wanted] == claim)
            {
                throw placeOf(wanted).Error(Clash(wanted));
            }

            displaced.Add(handle);
        }

        foreach (var handle in displaced)
        {
            string free = $"{kind}_{handle.Column.Name}";
            while (!taken.TryAdd(free, Claim.Kind))
            {
                free = $"{kind}_{free}";
            }

            note($"the name '{handle.Column.Name}' is taken, so that column of the table '{name}' is '{free}'");
            handle.Column = handle.Column with { Name = free };
        }

        return new(name, [.. declared.Select(column => column.Handle.Column with { Of = column.Of?.Column.Name })]);
    }

    private static string Clash(string name) =>
        name.Length == 0
            ? "a parameter or an output has an empty name"
            : $"the results would have two columns named '{name}' (case is ignored); "
                + "rename the parameter, output, label, state or table column";

    private static Column Describe(string quantity, ColumnType type, ColumnRole role, string model, string unit = "") =>
        model.Length == 0
            ? new(quantity, type, unit, role, quantity)
            : new($"{model}_{quantity}", type, unit, role, quantity, model);

    private static Claim ClaimOf(Column column)
    {
        bool chosenByUser =
            column.Role
            is ColumnRole.Axis
                or ColumnRole.Parameter
                or ColumnRole.Label
                or ColumnRole.Variable
                or ColumnRole.Output;
        if (!chosenByUser)
        {
            return Claim.Kind;
        }

        return column.Model is null ? Claim.User : Claim.Labelled;
    }

    private T Add<T>(T handle, ColumnHandle? of = null, Claim? claim = null)
        where T : ColumnHandle
    {
        declared.Add(new(handle, of, claim ?? ClaimOf(handle.Column)));
        return handle;
    }

    private sealed record Declared(ColumnHandle Handle, ColumnHandle? Of, Claim Claim);
}
