namespace AcidSweep.Studies;

/// <summary>What a solver of any kind needs of its study.</summary>
/// <param name="Space">Its parameters.</param>
/// <param name="Tables">Its tables, the main one first.</param>
/// <param name="Point">The columns that say which point a row is about.</param>
/// <param name="Outcome">The columns that say how it went.</param>
/// <param name="Seed">Its seed.</param>
/// <param name="Clock">Measures a batch's budget.</param>
internal sealed record StudyLayout(
    ParameterSpace Space,
    TableSchema[] Tables,
    PointColumns Point,
    OutcomeColumns Outcome,
    long Seed,
    TimeProvider Clock
);
