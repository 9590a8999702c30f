namespace AcidSweep.Core;

/// <summary>
/// Where in a study a value came from, so that a refusal can name it: a file's line, or a path of keys.
/// </summary>
internal abstract class Place
{
    /// <summary>The key that the value stands under.</summary>
    public abstract string Key { get; }

    /// <summary>Whether something was written here, so that a refusal can point at it.</summary>
    public virtual bool IsGiven => true;

    /// <summary>The place of a member, or if it was left out, the place where it is missing.</summary>
    public abstract Place this[string key] { get; }

    /// <summary>The place of a list's item.</summary>
    public abstract Place this[int item] { get; }

    public abstract override string ToString();

    public InputException Error(string cause) => new($"{this}: {cause}");

    /// <summary>The option that has a name, or a refusal that offers the nearest one.</summary>
    public T Choose<T>(string what, string name, IEnumerable<T> options, Func<T, string> nameOf)
    {
        foreach (var option in options)
        {
            if (nameOf(option) == name)
            {
                return option;
            }
        }

        throw Error(Spelling.Unknown(what, name, options.Select(nameOf)));
    }

    /// <summary>Refuses a name that is not among the valid ones.</summary>
    public string Choose(string what, string name, IEnumerable<string> valid) =>
        Choose(what, name, valid, option => option);
}

/// <summary>A place in a study that has no file, such as study.over.x.min.</summary>
internal sealed class KeyPath(string path = "study", string ownKey = "") : Place
{
    public override string Key => ownKey;

    public override Place this[string key] => new KeyPath($"{path}.{key}", key);

    public override Place this[int item] => new KeyPath(Invariant($"{path}[{item}]"), ownKey);

    public override string ToString() => path;
}
