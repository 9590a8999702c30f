using System.Collections;
using System.Collections.Concurrent;
using System.Reflection;

namespace AcidSweep.Core;

/// <summary>A property that has a <see cref="KeyAttribute"/>.</summary>
internal sealed class Key(PropertyInfo property, KeyAttribute rules)
{
    private const BindingFlags OwnProperties =
        BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    private static readonly ConcurrentDictionary<Type, Key[]> Known = new();

    public string Name => rules.Name;

    public KeyAttribute Rules => rules;

    public Type Type => property.PropertyType;

    /// <summary>A type's keys in the order of their declaration, those of its base first.</summary>
    public static Key[] Of(Type type) => Known.GetOrAdd(type, Find);

    /// <summary>An instance with every key at its default.</summary>
    public static object CreateBlank(Type type) => Activator.CreateInstance(type, nonPublic: true)!;

    public object? Get(object owner) => property.GetValue(owner);

    /// <summary>Sets the property. A dictionary has no setter, so that users can write it as { ["x"] = 1 }.</summary>
    public void Set(object owner, object value)
    {
        if (value is not IDictionary entries)
        {
            property.SetValue(owner, value);
            return;
        }

        var target = (IDictionary)Get(owner)!;
        foreach (DictionaryEntry entry in entries)
        {
            target.Add(entry.Key, entry.Value);
        }
    }

    /// <summary>Whether the property says no more than leaving the key out would.</summary>
    public bool IsDefault(object owner) =>
        Get(owner) switch
        {
            null => DefaultIn(owner) is null,
            ValueType or string => !rules.Required && Get(owner)!.Equals(DefaultIn(owner)),
            IEnumerable items => !items.GetEnumerator().MoveNext(),
            _ => false,
        };

    private object? DefaultIn(object owner) => Get(CreateBlank(owner.GetType()));

    private static Key[] Find(Type type)
    {
        List<Key> keys = type.BaseType is null ? [] : [.. Of(type.BaseType)];
        foreach (var property in type.GetProperties(OwnProperties))
        {
            if (property.GetCustomAttribute<KeyAttribute>(inherit: false) is { } rules)
            {
                keys.Add(new(property, rules));
            }
        }

        return [.. keys];
    }
}
