namespace AcidSweep.Studies;

/// <summary>
/// An entry of "parameters", checked by itself. It has a constant, a formula, an axis or a dimension of the design.
/// </summary>
internal sealed record GivenParameter(string Name, Place Place)
{
    public SlotCoding Coding { get; private init; } = SlotCoding.OfNumbers;

    /// <summary>Whether it is integers only by how a plain list is written.</summary>
    public bool IsTypeInferred { get; private init; }

    public bool IsStandIn { get; private init; }

    public double? Constant { get; private init; }

    public Expression? Formula { get; private init; }

    public Axis? Axis { get; private init; }

    public SampledDimension? Dimension { get; private init; }

    /// <summary>Reads one parameter's values.</summary>
    /// <param name="values">As the study has them, unless they are an expression.</param>
    /// <param name="place">Their place, whose key is the parameter's name.</param>
    /// <param name="hasSampledDesign">Whether choices and open ranges are sampled.</param>
    /// <param name="uses">What the study does with its parameters.</param>
    public static GivenParameter Of(Values values, Place place, bool hasSampledDesign, ParameterUses uses)
    {
        var parameter = new GivenParameter(place.Key, place);
        return values switch
        {
            SingleValue single => parameter with { Constant = single.Formula.Constant(place) },
            ValueList list => parameter.WithList(list, hasSampledDesign && list.Form == ListForm.Choices, uses),
            ValueRange range => parameter.WithRange(range, hasSampledDesign && range.IsOpen),
            UnreadValues => StandIn(place),
            _ => throw new ArgumentException($"{values.GetType()} is no kind of values.", nameof(values)),
        };
    }

    public static GivenParameter Of(Expression formula, Place place) =>
        formula.Names.Count == 0
            ? new(place.Key, place) { Constant = formula.Evaluate([]) }
            : new(place.Key, place) { Formula = formula };

    /// <summary>For a parameter whose values were refused. No point is ever solved with it.</summary>
    public static GivenParameter StandIn(Place place) => new(place.Key, place) { IsStandIn = true };

    private GivenParameter WithList(ValueList list, bool isSampled, ParameterUses uses)
    {
        var type = list.Items[0].Type;
        bool isInferred = type == ColumnType.Integer && list.Form == ListForm.Plain;
        if (isInferred && uses.TakeAsReal(Name, list.Items))
        {
            type = ColumnType.Number;
            isInferred = false;
        }

        var (coding, slots) = SlotCoding.Of(type, Array.ConvertAll(list.Items, item => item.As(type)));
        var typed = this with { Coding = coding, IsTypeInferred = isInferred && coding.IsNumeric };
        if (isSampled)
        {
            return typed with
            {
                Dimension = new(fraction => slots[Math.Min((int)(fraction * slots.Count), slots.Count - 1)]),
            };
        }

        return slots.Count == 1 ? typed with { Constant = slots[0] } : typed with { Axis = Axis.Listed(slots) };
    }

    private GivenParameter WithRange(ValueRange range, bool isSampled)
    {
        bool isInteger = range.Type == RangeType.Integer;
        var typed = this with { Coding = isInteger ? SlotCoding.OfIntegers : SlotCoding.OfNumbers };
        if (!isSampled)
        {
            return typed with { Axis = Axis.Of(range, Place) };
        }

        var interval = Interval.Of(range, Place);
        return typed with
        {
            Dimension = new(isInteger ? IntegerRange.Sampled(range, Place) : interval.At, interval.Log),
        };
    }
}
