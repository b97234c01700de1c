namespace HierCache.Grains.Status;

/// <summary>A setting on which the serving silos disagree.</summary>
/// <param name="Setting">A path in the scenario, or an option.</param>
/// <param name="Values">By the silo's address. Null where it is not set.</param>
internal sealed record SettingDifference(string Setting, IReadOnlyDictionary<string, string?> Values)
{
    public static List<SettingDifference> Among(IEnumerable<SiloInfo> silos)
    {
        var serving = silos.Where(silo => silo.Settings is not null).DistinctBy(silo => silo.Address).ToList();
        var settings = serving.SelectMany(silo => silo.Settings!.Keys).Distinct();
        return [.. settings.Select(ValuesOf).Where(setting => setting.Values.Values.Distinct().Count() > 1)];

        SettingDifference ValuesOf(string setting) =>
            new(setting, serving.ToDictionary(silo => silo.Address, silo => silo.Settings!.GetValueOrDefault(setting)));
    }
}
