using HierCache.Caching.Cooperation;
using HierCache.Caching.Eviction;
using HierCache.Caching.Placement;
using HierCache.Caching.Topology;

namespace HierCache.Scenarios;

/// <summary>Reads the keys that a level and a named cache share.</summary>
internal sealed class CacheSettingsReader(PlacementChoice placement)
{
    public static readonly string[] Keys = ["capacity", "policy", "admit", "cooperation", "link"];

    public static Link ReadLink(Value value) =>
        new(
            value.WithKeys("delay", "bandwidth")["delay"]?.Seconds() ?? 0,
            value["bandwidth"]?.BytesPerSecond() ?? double.PositiveInfinity
        );

    /// <summary>A level of so many caches; null if the number is left to chance.</summary>
    public CacheSettings Read(Value entry, int? caches)
    {
        var cooperation = entry["cooperation"]?.WithKeys("group", "lookup", "bySize", "digest", "link");
        return ReadOwn(entry) with
        {
            Cooperation = cooperation is null ? null : ReadCooperation(cooperation, ReadBands(cooperation, caches)),
        };
    }

    public CacheSettings ReadNamed(Value entry, int siblings)
    {
        GroupBand[] bands = [new(0, siblings + 1)];
        return ReadOwn(entry) with
        {
            Cooperation =
                entry["cooperation"]?.WithKeys("lookup", "digest", "link") is { } cooperation
                    ? ReadCooperation(cooperation, bands)
                : siblings > 0 ? new CooperationSettings(Lookup.Query, bands)
                : null,
        };
    }

    private static GroupBand[] ReadBands(Value cooperation, int? caches)
    {
        int Group(Value value) =>
            value.Count(1, CacheTree.MaxCaches) is var group && !(group > caches)
                ? group
                : throw value.Error($"a group of {group} is larger than the level, which has {caches}");

        List<GroupBand> bands =
        [
            new(0, cooperation["group"] is null && caches is { } all ? all : Group(cooperation.Required("group"))),
        ];
        foreach (var band in cooperation["bySize"]?.Items ?? [])
        {
            var minSize = band.WithKeys("minSize", "group").Required("minSize").Bytes();
            bands.Add(
                minSize > bands[^1].MinSize
                    ? new GroupBand(minSize, Group(band.Required("group")))
                    : throw band.Error("each minSize must be larger than the one before")
            );
        }

        return [.. bands];
    }

    private static CooperationSettings ReadCooperation(Value value, GroupBand[] bands)
    {
        var lookup = value["lookup"]?.Choice<Lookup>() ?? Lookup.Query;
        var digest = value["digest"]?.WithKeys("bitsPerObject", "threshold", "delay");
        var defaults = new DigestSettings();
        if (digest is not null && lookup != Lookup.Digest)
            throw digest.Error("these settings need lookup: digest");
        return new CooperationSettings(lookup, bands)
        {
            Link = value["link"] is { } link ? ReadLink(link) : null,
            Digest = new DigestSettings(
                digest?["bitsPerObject"]?.Count(1, 64) ?? defaults.BitsPerObject,
                digest?["threshold"]?.Share() ?? defaults.Threshold,
                digest?["delay"]?.Count(0, 1 << 24) ?? defaults.Delay
            ),
        };
    }

    private static Admission ReadAdmission(Value value)
    {
        var admission = new Admission(
            value.WithKeys("minSize", "maxSize", "requests")["minSize"]?.Bytes() ?? 0,
            value["maxSize"]?.Bytes() ?? long.MaxValue,
            value["requests"]?.Count(1, 1000) ?? 1
        );
        return admission.MinSize < admission.MaxSize
            ? admission
            : throw value.Error("minSize must be less than maxSize, or nothing is admitted");
    }

    private CacheSettings ReadOwn(Value entry) =>
        new(
            entry.Required("capacity").Capacity(),
            entry["policy"] is { } policy ? ReadPolicy(policy) : Policies.Default
        )
        {
            Admit = entry["admit"] is { } admit ? ReadAdmission(admit) : Admission.All,
            Uplink = entry["link"] is { } link ? ReadLink(link) : null,
        };

    private PolicyChoice ReadPolicy(Value value)
    {
        var (name, factory, needs) = NamedSettings.Read(value, Policies.ByName);
        return placement.Rule.OwnEviction is not { } own || name == Policies.Default.Name
            ? new PolicyChoice(name, factory, needs)
            : throw value.Error(
                $"placement {placement.Name} prices each copy by its own {own} eviction, so it cannot use {name}. Leave policy out"
            );
    }
}
