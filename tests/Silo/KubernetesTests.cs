using System.Net;
using HierCache.Silo.Hosting;
using k8s.Models;

namespace HierCache.Tests.Silo;

[Collection(Processes.Name), Trait("Category", "Slow")]
public sealed class KubernetesTests : IDisposable
{
    private readonly Machine _machine = new();
    private readonly List<object> _manifests = Manifests.Load();

    private IEnumerable<V1PodTemplateSpec> Pods => _manifests.Pods();

    public void Dispose() => _machine.Dispose();

    [Fact]
    public void The_manifests_fit_the_schemas_and_every_pod_is_confined()
    {
        Assert.Equal(4, Pods.Count());
        Assert.Empty(_manifests.OfType<V1Secret>());
        Assert.All(Pods, AssertConfined);
        foreach (var service in _manifests.OfType<V1Service>())
            Assert.Single(Pods, pod => RoutesTo(service, pod));
    }

    [Fact]
    public async Task The_pods_start_with_their_own_arguments_and_environment_on_loopback()
    {
        var redisPort = Machine.FreePort();
        var authority = new Issuer(_machine.Scratch, new Profile("root")).Intermediate("issuer").Issue();
        await _machine.StartRedisAsync(redisPort, "--requirepass", "redis-password");

        foreach (var pod in Pods.Where(pod => pod.Spec.Containers[0].Image == "hiercache"))
        {
            var container = pod.Spec.Containers[0];
            var ports = new PodPorts(Machine.FreePort(4));
            var arguments = container.Args.Select(argument => OnLoopback(argument, ports, redisPort, authority));
            var child = _machine.Own(Child.Console(arguments, EnvironmentOf(pod, ports)));

            var isJob = container.ReadinessProbe is null;
            if (isJob)
            {
                var ended = await child.EndAsync();
                Assert.Contains("The caches served 63.2%", ended.Output);
            }
            else
            {
                await child.UntilItSays(SiloHost.UpMessage);
                await AssertProbesPassAsync(container, ports);
            }
        }
    }

    [Fact]
    public async Task The_edge_with_a_volume_is_confined_and_starts_on_an_empty_one()
    {
        var manifests = await Manifests.RenderAsync(Manifests.DiskFolder);
        var pod = manifests.StatefulEdge().Spec.Template;
        var container = pod.Spec.Containers[0];
        AssertConfined(pod);

        var volume = Directory.CreateDirectory(_machine.Scratch.PathOf("volume")).FullName;
        var scenario = Path.Combine(Manifests.DiskFolder, "scenario.yaml");
        string OnVolume(string argument) =>
            argument.Replace("/var/lib/hiercache", volume).Replace("/etc/hiercache/edge/scenario.yaml", scenario);

        var redisPort = Machine.FreePort();
        var authority = new Issuer(_machine.Scratch, new Profile("root")).Intermediate("issuer").Issue();
        await _machine.StartRedisAsync(redisPort, "--requirepass", "redis-password");
        var ports = new PodPorts(Machine.FreePort(4));
        var arguments = container.Args.Select(argument => OnLoopback(OnVolume(argument), ports, redisPort, authority));
        var child = _machine.Own(Child.Console(arguments, EnvironmentOf(pod, ports)));

        await child.UntilItSays(SiloHost.UpMessage);
        await AssertProbesPassAsync(container, ports);
        Assert.True(File.Exists(Path.Combine(volume, "data", "lock")));
    }

    private static void AssertConfined(V1PodTemplateSpec pod)
    {
        var container = Assert.Single(pod.Spec.Containers);
        Assert.True(pod.Spec.SecurityContext.RunAsNonRoot);
        Assert.True(container.SecurityContext.ReadOnlyRootFilesystem);
        Assert.Equal(["cpu", "memory"], container.Resources.Limits.Keys);
    }

    private static bool RoutesTo(V1Service service, V1PodTemplateSpec pod)
    {
        var isSelected = service.Spec.Selector.All(pod.Metadata.Labels.Contains);
        var targetPort = service.Spec.Ports[0].TargetPort.Value;
        return isSelected && pod.Spec.Containers[0].Ports.Any(port => port.Name == targetPort);
    }

    // Only what a pod's network and mounts would give is replaced. The edge gets no request, so its origin is never
    // contacted.
    private static string OnLoopback(string argument, PodPorts ports, int redisPort, Authority authority) =>
        argument
            .Replace("$(POD_IP)", "127.0.0.1")
            .Replace("redis:6379", $"127.0.0.1:{redisPort}")
            .Replace("0.0.0.0:8181", $"127.0.0.1:{ports.Admin}")
            .Replace("0.0.0.0:8080", $"127.0.0.1:{ports.Edge}")
            .Replace("/etc/hiercache/tls/tls.crt", authority.Certificate)
            .Replace("/etc/hiercache/tls/tls.key", authority.Key)
            .Replace("/etc/hiercache/tls/ca.crt", authority.Root)
            .Replace("/etc/hiercache/edge", Path.Combine(Manifests.Folder, "edge"));

    private static Dictionary<string, string> EnvironmentOf(V1PodTemplateSpec pod, PodPorts ports)
    {
        var declared = pod.Spec.Containers[0].Env;
        var variables = declared.ToDictionary(variable => variable.Name, variable => Resolve(variable.ValueFrom, pod));
        variables["HIERCACHE_SILO_PORT"] = $"{ports.Silo}";
        variables["HIERCACHE_GATEWAY_PORT"] = $"{ports.Gateway}";
        return variables;
    }

    private static string Resolve(V1EnvVarSource source, V1PodTemplateSpec pod)
    {
        // A secret's key stands in for its value.
        if (source.SecretKeyRef is { } secret)
            return secret.Key;

        var field = source.FieldRef.FieldPath;
        if (field == "status.podIP")
            return "127.0.0.1";

        // A label is named as metadata.labels['name'].
        if (field.Split('\'') is [_, var label, _])
            return pod.Metadata.Labels[label];
        return "hiercache";
    }

    private static async Task AssertProbesPassAsync(V1Container container, PodPorts ports)
    {
        V1Probe[] probes = [container.StartupProbe, container.LivenessProbe, container.ReadinessProbe];
        foreach (var probe in probes)
        {
            var url = $"http://127.0.0.1:{ports.Admin}{probe.HttpGet.Path}";
            using var response = await Machine.Http.GetAsync(url, Replays.Cancel);
            Assert.Equal(HttpStatusCode.OK, response.StatusCode);
        }
    }

    /// <summary>Four ports in a row.</summary>
    private sealed record PodPorts(int Silo)
    {
        public int Gateway => Silo + 1;

        public int Admin => Silo + 2;

        public int Edge => Silo + 3;
    }
}
