using System.Collections.Concurrent;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;
using HierCache.Scenarios.Http;

namespace HierCache.Proxy.Disk;

/// <summary>
/// The part of a <see cref="Keys.Variant"/> that many copies have in common, so that an index needs only a reference
/// for it. Immutable.
/// </summary>
internal sealed class CopyShape
{
    // An origin can make up any number of them. Sharing only saves memory, so the pool may forget.
    private const int MaxPooled = 4096;

    private static readonly ConcurrentDictionary<Definition, CopyShape> Pool = [];

    private readonly Definition _definition;

    private CopyShape(Definition definition)
    {
        _definition = definition;
        var (traits, vary, ignored) = definition;
        var rule = new UrlRule(ignored, traits.HasFlag(Traits.SortsQuery), !traits.HasFlag(Traits.IgnoresHost));
        var isSecure = traits.HasFlag(Traits.Secure);
        Variant = new Variant(isSecure, traits.HasFlag(Traits.HeadOnly), Fields.SplitList(vary), Values: [])
        {
            UrlRule = rule == UrlRule.AsAsked ? UrlRule.AsAsked : rule,
            IsOfOtherUrl = traits.HasFlag(Traits.OfOtherUrl),
        };
    }

    // The values are part of the format on disk.
    [Flags]
    private enum Traits : byte
    {
        None = 0,
        Secure = 1,
        HeadOnly = 2,
        Partitioned = 4,
        SortsQuery = 8,
        IgnoresHost = 16,
        OfOtherUrl = 32,
    }

    /// <summary>With no values and no partition.</summary>
    public Variant Variant { get; }

    public bool IsPartitioned => _definition.Traits.HasFlag(Traits.Partitioned);

    /// <summary>See <see cref="Variant.IsPlain"/>.</summary>
    public bool IsPlain => Variant.Names.Length == 0 && !IsPartitioned;

    public static CopyShape Of(Variant variant)
    {
        var traits =
            When(variant.IsSecure, Traits.Secure)
            | When(variant.IsHeadOnly, Traits.HeadOnly)
            | When(variant.Partition is not null, Traits.Partitioned)
            | When(variant.UrlRule.SortsQuery, Traits.SortsQuery)
            | When(!variant.UrlRule.KeepsHost, Traits.IgnoresHost)
            | When(variant.IsOfOtherUrl, Traits.OfOtherUrl);
        return Share(new Definition(traits, string.Join(',', variant.Names), variant.UrlRule.IgnoredParameters));

        static Traits When(bool holds, Traits trait) => holds ? trait : Traits.None;
    }

    public static CopyShape Read(BinaryReader reader)
    {
        var traits = (Traits)reader.ReadByte();
        var vary = reader.ReadString();
        var ignoredParameters = reader.ReadString();
        return Share(new Definition(traits, vary, ignoredParameters));
    }

    public void Write(BinaryWriter writer)
    {
        writer.Write((byte)_definition.Traits);
        writer.Write(_definition.Vary);
        writer.Write(_definition.IgnoredParameters);
    }

    private static CopyShape Share(Definition definition)
    {
        if (Pool.TryGetValue(definition, out var known))
            return known;
        if (Pool.Count >= MaxPooled)
            Pool.Clear();
        return Pool.GetOrAdd(definition, new CopyShape(definition));
    }

    private readonly record struct Definition(Traits Traits, string Vary, string IgnoredParameters);
}
