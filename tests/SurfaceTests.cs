using System.Reflection;
using System.Text.Json;
using System.Text.RegularExpressions;
using HierCache.Analysis.Papers;
using HierCache.Analysis.Planning;
using HierCache.Analysis.Traces;
using HierCache.Caching.Eviction;
using HierCache.Caching.Placement;
using HierCache.Proxy.Purging;
using HierCache.Scenarios;
using HierCache.Simulation.Sweeps;
using HierCache.Workloads.Traces;

namespace HierCache.Tests;

/// <summary>What users' programs and files rely on.</summary>
public class SurfaceTests
{
    private static readonly Assembly[] Product =
    [
        .. Directory
            .GetFiles(AppContext.BaseDirectory, "*.dll")
            .Where(path => Regex.IsMatch(Path.GetFileName(path), @"^(hiercache|HierCache\.(?!Tests).*)\.dll$"))
            .Select(Assembly.LoadFrom),
    ];

    private static readonly Type[] Printed =
    [
        typeof(PlanResult),
        typeof(Reproduction),
        typeof(TraceAnalysis),
        typeof(SeedSummary),
        typeof(HierCache.Grains.Status.ClusterStatus),
        typeof(PurgeResult),
    ];

    public static TheoryData<string> ReleasedScenarios =>
        [.. Directory.GetFiles(Repository.PathOf("tests/released")).Select(Path.GetFileName)];

    [Fact]
    public void The_surface_is_the_one_on_record()
    {
        var recorded = File.ReadAllLines(Repository.PathOf("tests/surface.txt"));
        var found = Surface().Distinct().Order(StringComparer.Ordinal).ToList();
        File.WriteAllLines(Path.Combine(AppContext.BaseDirectory, "surface.txt"), found);
        Assert.True(
            !recorded.Except(found).Any(),
            $"These were promised, and are gone: {string.Join("; ", recorded.Except(found))}"
        );
        Assert.True(
            !found.Except(recorded).Any(),
            $"To promise these, copy surface.txt from {AppContext.BaseDirectory}: {string.Join("; ", found.Except(recorded))}"
        );
    }

    [Fact]
    public void No_type_of_ours_is_public() =>
        Assert.DoesNotContain(Product.SelectMany(assembly => assembly.GetExportedTypes()), type =>
            type.Namespace?.StartsWith("OrleansCodeGen") != true
        );

    [Theory, MemberData(nameof(ReleasedScenarios))]
    public void A_scenario_of_a_past_release_still_opens(string name) =>
        Assert.NotEmpty(Scenario.Read(ScenarioText.Load(Repository.PathOf($"tests/released/{name}"))).Tree.Caches);

    private static IEnumerable<string> Surface() =>
        [
            .. HierCache
                .Client.Program.CreateRoot()
                .Subcommands.SelectMany(command =>
                    command
                        .Options.SelectMany(option => option.Aliases.Append(option.Name))
                        .Select(name => $"option {command.Name} {name}")
                        .Append($"command {command.Name}")
                ),
            .. Policies.ByName.Keys.Select(name => $"policy {name}"),
            .. Placements.ByName.Keys.Select(name => $"placement {name}"),
            .. TraceFormats.Names.Select(name => $"format {name}"),
            .. ScenarioText.BuiltInNames.Select(name => $"scenario {name}"),
            .. Printed.SelectMany(FieldsOf),
            .. Regex
                .Matches(
                    File.ReadAllText(Repository.PathOf("src/Silo/Admin/AdminSite.cs")),
                    @"app\.Map\w+\(""([^""]+)"""
                )
                .Select(route => $"route {route.Groups[1]}"),
            .. from grain in Product.SelectMany(assembly => assembly.GetTypes())
            where grain.IsInterface && grain.IsAssignableTo(typeof(IGrain))
            from method in grain.GetMethods()
            select $"grain {grain.Name}.{method.Name}({string.Join(", ", method.GetParameters().Select(parameter => parameter.ParameterType.Name))})",
        ];

    private static IEnumerable<string> FieldsOf(Type type) =>
        !Product.Contains(type.Assembly)
            ? type.GenericTypeArguments.Append(type.GetElementType()).OfType<Type>().SelectMany(FieldsOf)
            : JsonSerializerOptions
                .Web.GetTypeInfo(type)
                .Properties.Where(field => field.Get is not null)
                .SelectMany(field => FieldsOf(field.PropertyType).Append($"json {type.Name}.{field.Name}"));
}
