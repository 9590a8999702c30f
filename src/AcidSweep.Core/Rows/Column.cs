namespace AcidSweep.Core;

internal enum ColumnType
{
    Number,
    Integer,
    Flag,
    Text,
}

/// <summary>What a column is to its study. Readers go by this, since a user's parameter may have any name.</summary>
internal enum ColumnRole
{
    /// <summary>Only in a run.json that was written without roles, until it is opened.</summary>
    Unknown,

    /// <summary>A parameter that takes several values by itself.</summary>
    Axis,

    /// <summary>A parameter that is constant, or follows from others.</summary>
    Parameter,

    /// <summary>Text that a table of points carries along, and no model gets.</summary>
    Label,

    /// <summary>A parameter that the study moves itself.</summary>
    Variable,

    /// <summary>One of a model's outputs.</summary>
    Output,

    /// <summary>A derivative of another column.</summary>
    Derivative,

    /// <summary>A value that the kind of study computes, such as an objective or a difference.</summary>
    Result,

    /// <summary>The estimated error of another column.</summary>
    Error,
    Method,
    Status,
    Message,

    /// <summary>What a reader should know of a row, even if it is ok.</summary>
    Caution,

    /// <summary>Anything else that the kind says of a row.</summary>
    Detail,
}

/// <summary>A column other than index.</summary>
/// <param name="Name">Its name in the table.</param>
/// <param name="Type">What its cells are.</param>
/// <param name="Unit">For axis labels.</param>
/// <param name="Role">What it is to the study.</param>
/// <param name="Quantity">Its name before a model's label, or anything else, was put in front.</param>
/// <param name="Model">The label of the model that it is about, in a study that labels its models.</param>
/// <param name="Of">The name of the column that it is an error or a derivative of.</param>
/// <param name="Inferred">
/// True for integers that the study did not declare, and that only happen to be written without a point.
/// </param>
/// <param name="Optional">True if a folder that an earlier release started goes on without it.</param>
internal sealed record Column(
    string Name,
    ColumnType Type = ColumnType.Number,
    string Unit = "",
    ColumnRole Role = ColumnRole.Unknown,
    string Quantity = "",
    string? Model = null,
    string? Of = null,
    bool? Inferred = null,
    bool? Optional = null
);
