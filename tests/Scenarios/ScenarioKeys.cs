using System.Text.RegularExpressions;
using HierCache.Caching;
using HierCache.Caching.Eviction;
using HierCache.Caching.Placement;
using HierCache.Scenarios;

namespace HierCache.Tests.Scenarios;

/// <summary>
/// Finds every key that a scenario may have, by asking the real readers. It puts an unknown key at some path of a valid
/// scenario. The error then lists the valid keys there, or says that a list or a single value belongs there. Each key
/// that is listed is probed in turn, whether the scenario uses it or not.
/// </summary>
internal sealed class ScenarioKeys
{
    private const string Source = "probe";
    private const string UnknownKey = "?";

    // Under a status or a header's name, the keys are the user's own.
    private static readonly string[] LeafErrors = ["expected a single value", "is not a status", "a header's name"];

    private readonly HashSet<string> _keys = [];

    // The paths at which a reader has said what belongs there.
    private readonly HashSet<string> _answered = [];

    /// <summary>Gives the whole scenario, with this node at the path that is being probed.</summary>
    private delegate Node Embed(Node node);

    /// <summary>
    /// Paths such as <c>levels[].cooperation.lookup</c> and <c>placement(prob).probability</c>. Some keys exclude each
    /// other, such as <c>levels</c> and <c>caches</c>, so it takes several scenarios to reach them all.
    /// </summary>
    public static IEnumerable<string> Find(IEnumerable<ScenarioText> validScenarios)
    {
        var finder = new ScenarioKeys();
        foreach (var scenario in validScenarios)
        {
            // Throws if it is not valid after all, since its own error would hide the answers.
            Scenario.Read(scenario);
            finder.Probe("", scenario.Root, root => root);
        }

        var unanswered = string.Join(", ", finder._keys.Except(finder._answered));
        Assert.True(unanswered == "", $"There may be more keys under these. Add a scenario that uses: {unanswered}");
        return finder._keys;
    }

    private static string ErrorWithUnknownKey(Mapping mapping, Embed embed)
    {
        var root = (Mapping)embed(mapping.With(UnknownKey, new Scalar(Source, "1")));
        return Assert.Throws<BadInputException>(() => Scenario.Read(new ScenarioText(root))).Message;
    }

    /// <summary>Null if the error is not about the unknown key.</summary>
    private static string[] ValidKeysIn(string error)
    {
        var match = Regex.Match(error, $"unknown key '{Regex.Escape(UnknownKey)}'.*Valid choices: (.*)$");
        if (!match.Success)
            return null;

        var keys = match.Groups[1].Value.Split(", ");
        Assert.DoesNotContain("...", keys);
        return keys;
    }

    /// <summary><paramref name="existing"/> is what the scenario has at the path, or null.</summary>
    private void Probe(string path, Node existing, Embed embed)
    {
        var mapping = existing as Mapping ?? new Mapping(Source, []);
        var error = ErrorWithUnknownKey(mapping, embed);
        if (LeafErrors.Any(error.Contains))
            _answered.Add(path);
        else if (path == "http.origins")
            ProbeOrigin(mapping, embed);
        else if (error.Contains("expected a list"))
            ProbeFirstItem(path, existing as Sequence, embed);
        else if (ValidKeysIn(error) is { } keys)
            ProbeKeys(path, keys, mapping, embed);
    }

    // Its keys are names that the user chooses.
    private void ProbeOrigin(Mapping origins, Embed embed)
    {
        if (origins.Pairs is not [var first, ..])
            return;
        _answered.Add("http.origins");
        Probe("http.origins.NAME", first.Value, origin => embed(origins.With(first.Key, origin)));
    }

    private void ProbeFirstItem(string path, Sequence list, Embed embed)
    {
        var items = list?.Items ?? [];
        Probe($"{path}[]", items.ElementAtOrDefault(0), item => embed(new Sequence(Source, [item, .. items.Skip(1)])));
        if (_answered.Contains($"{path}[]"))
            _answered.Add(path);
    }

    private void ProbeKeys(string path, string[] keys, Mapping mapping, Embed embed)
    {
        _answered.Add(path);
        foreach (var key in keys)
        {
            var childPath = path == "" ? key : $"{path}.{key}";
            Node EmbedChild(Node child) => embed(mapping.With(key, child));

            _keys.Add(childPath);
            if (key == "policy")
                ProbeOptions(childPath, Policies.ByName.Keys, EmbedChild);
            else if (key == "placement")
                ProbeOptions(childPath, Placements.ByName.Keys, EmbedChild);
            else
                Probe(childPath, mapping[key], EmbedChild);
        }
    }

    // The keys of a policy or a placement depend on its name.
    private void ProbeOptions(string path, IEnumerable<string> names, Embed embed)
    {
        foreach (var name in names)
        {
            var mapping = new Mapping(Source, []).With("name", new Scalar(Source, name));
            var keys = ValidKeysIn(ErrorWithUnknownKey(mapping, embed));
            Assert.NotNull(keys);

            // All of them have a name, which is recorded once.
            ProbeKeys(path, [.. keys.Where(key => key == "name")], mapping, embed);
            ProbeKeys($"{path}({name})", [.. keys.Where(key => key != "name")], mapping, embed);
        }
    }
}
