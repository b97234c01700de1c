using HierCache.Caching.Cooperation;
using HierCache.Caching.Eviction;
using HierCache.Caching.Placement;
using HierCache.Caching.Topology;

namespace HierCache.Scenarios;

/// <summary>Reads the keys that a level and a named cache share.</summary>
internal sealed class CacheSettingsReader(PlacementChoice placement)
{
    public static readonly string[] Keys = ["capacity", "storage", "policy", "admit", "cooperation", "link"];

    public static Link ReadLink(Value value)
    {
        value.WithKeys("delay", "bandwidth");
        var delay = value["delay"]?.Seconds() ?? 0;
        var bandwidth = value["bandwidth"]?.BytesPerSecond() ?? double.PositiveInfinity;
        return new Link(delay, bandwidth);
    }

    /// <summary><paramref name="cacheCount"/> is null in a random topology, where it is not known yet.</summary>
    public CacheSettings ReadLevel(Value entry, int? cacheCount)
    {
        var cooperation = entry["cooperation"]?.WithKeys("group", "lookup", "bySize", "digest", "link");
        var settings = ReadWithoutCooperation(entry);
        if (cooperation is null)
            return settings;

        var bands = ReadBands(cooperation, cacheCount);
        return settings with { Cooperation = ReadCooperation(cooperation, bands) };
    }

    /// <summary>A named cache's group is itself and its siblings, which it queries by default.</summary>
    public CacheSettings ReadNamed(Value entry, int siblingCount)
    {
        var settings = ReadWithoutCooperation(entry);
        var cooperation = entry["cooperation"]?.WithKeys("lookup", "digest", "link");
        GroupBand[] bands = [new(0, siblingCount + 1)];
        if (cooperation is not null)
            return settings with { Cooperation = ReadCooperation(cooperation, bands) };
        if (siblingCount > 0)
            return settings with { Cooperation = new CooperationSettings(Lookup.Query, bands) };
        return settings;
    }

    private static GroupBand[] ReadBands(Value cooperation, int? cacheCount)
    {
        // By default the whole level is one group.
        var firstGroup =
            cooperation["group"] is null && cacheCount is not null
                ? cacheCount.Value
                : ReadGroupSize(cooperation, cacheCount);
        List<GroupBand> bands = [new(0, firstGroup)];
        foreach (var band in cooperation["bySize"]?.Items ?? [])
        {
            band.WithKeys("minSize", "group");
            var minSize = band.Required("minSize").Bytes();
            if (minSize <= bands[^1].MinSize)
                throw band.Error("each minSize must be larger than the one before");
            bands.Add(new GroupBand(minSize, ReadGroupSize(band, cacheCount)));
        }

        return [.. bands];
    }

    private static int ReadGroupSize(Value parent, int? cacheCount)
    {
        var value = parent.Required("group");
        var size = value.Count(1, CacheTree.MaxCaches);
        if (size > cacheCount)
            throw value.Error($"a group of {size} is larger than the level, which has {cacheCount}");
        return size;
    }

    private static CooperationSettings ReadCooperation(Value value, GroupBand[] bands)
    {
        var lookup = value["lookup"]?.Choice<Lookup>() ?? Lookup.Query;
        var digest = value["digest"]?.WithKeys("bitsPerObject", "threshold", "delay");
        if (digest is not null && lookup != Lookup.Digest)
            throw digest.Error("these settings need lookup: digest");

        return new CooperationSettings(lookup, bands)
        {
            Link = value["link"] is { } link ? ReadLink(link) : null,
            Digest = ReadDigest(digest),
        };
    }

    private static DigestSettings ReadDigest(Value? value)
    {
        var defaults = new DigestSettings();
        var bitsPerObject = value?["bitsPerObject"]?.Count(1, 64) ?? defaults.BitsPerObject;
        var threshold = value?["threshold"]?.Share() ?? defaults.Threshold;
        var delay = value?["delay"]?.Count(0, 1 << 24) ?? defaults.Delay;
        return new DigestSettings(bitsPerObject, threshold, delay);
    }

    private static Admission ReadAdmission(Value value)
    {
        value.WithKeys("minSize", "maxSize", "requests");
        var minSize = value["minSize"]?.Bytes() ?? 0;
        var maxSize = value["maxSize"]?.Bytes() ?? long.MaxValue;
        var requests = value["requests"]?.Count(1, 1000) ?? 1;
        if (minSize >= maxSize)
            throw value.Error("minSize must be less than maxSize, or nothing is admitted");
        return new Admission(minSize, maxSize, requests);
    }

    private CacheSettings ReadWithoutCooperation(Value entry)
    {
        var capacity = entry.Required("capacity").Capacity();
        var policy = entry["policy"] is { } given ? ReadPolicy(given) : Policies.Default;
        return new CacheSettings(capacity, policy)
        {
            Storage = entry["storage"]?.Choice<Medium>() ?? Medium.Memory,
            Admit = entry["admit"] is { } admit ? ReadAdmission(admit) : Admission.All,
            Uplink = entry["link"] is { } link ? ReadLink(link) : null,
        };
    }

    private PolicyChoice ReadPolicy(Value value)
    {
        var (name, factory, needs) = NamedSettings.Read(value, Policies.ByName);
        if (placement.Rule.OwnEviction is { } ownEviction && name != Policies.Default.Name)
        {
            throw value.Error(
                $"placement {placement.Name} prices each copy by its own {ownEviction} eviction, "
                    + $"so it cannot use {name}. Leave policy out"
            );
        }

        return new PolicyChoice(name, factory, needs) { Text = NamedSettings.TextOf(value) };
    }
}
