using System.Net;
using HierCache.Scenarios;
using k8s;
using k8s.Models;

namespace HierCache.Tests.Silo;

[Collection(Processes.Name)]
public sealed class KubernetesTests : IDisposable
{
    private static readonly string Folder = Repository.PathOf("deploy/k8s");

    private readonly Machine _machine = new();

    // Strictly, so that a field which the schemas do not have is an error.
    private static List<object> Objects =>
        [
            .. new Value(ScenarioText.Load(Path.Combine(Folder, "kustomization.yaml")).Root, "")
                .Required("resources")
                .Items.SelectMany(file =>
                    KubernetesYaml.LoadAllFromString(File.ReadAllText(Path.Combine(Folder, file.Text)), strict: true)
                ),
        ];

    private static IEnumerable<V1PodTemplateSpec> Pods =>
        Objects
            .Select(item =>
                (item as V1Deployment)?.Spec.Template
                ?? (item as V1StatefulSet)?.Spec.Template
                ?? (item as V1Job)?.Spec.Template
            )
            .Where(pod => pod is not null);

    public void Dispose() => _machine.Dispose();

    [Fact]
    public void The_manifests_fit_the_schemas_and_every_pod_is_confined()
    {
        Assert.Equal(4, Pods.Count());
        Assert.Empty(Objects.OfType<V1Secret>());
        Assert.All(Pods, pod =>
        {
            var container = Assert.Single(pod.Spec.Containers);
            Assert.True(
                pod.Spec.SecurityContext.RunAsNonRoot == true
                    && container.SecurityContext.ReadOnlyRootFilesystem == true
            );
            Assert.Equal(["cpu", "memory"], container.Resources.Limits.Keys);
        });
        Assert.All(Objects.OfType<V1Service>(), service =>
            Assert.Single(Pods, pod =>
                service.Spec.Selector.All(pod.Metadata.Labels.Contains)
                && pod.Spec.Containers[0].Ports.Any(port => port.Name == service.Spec.Ports[0].TargetPort.Value)
            )
        );
    }

    [Fact]
    public async Task The_pods_start_with_their_own_arguments_and_environment_on_loopback()
    {
        var redis = Machine.FreePort();
        var authority = Authority.Create(_machine.Scratch);
        await _machine.StartRedisAsync(redis, "--requirepass", "redis-password");
        foreach (var pod in Pods.Where(pod => pod.Spec.Containers[0].Image == "hiercache"))
        {
            var container = pod.Spec.Containers[0];
            var port = Machine.FreePort(4);
            var variables = container.Env.ToDictionary(
                variable => variable.Name,
                variable =>
                    variable.ValueFrom.SecretKeyRef?.Key
                    ?? variable.ValueFrom.FieldRef.FieldPath switch
                    {
                        "status.podIP" => "127.0.0.1",
                        var path => path.Split('\'') is [_, var label, _] ? pod.Metadata.Labels[label] : "hiercache",
                    }
            );
            (variables["HIERCACHE_SILO_PORT"], variables["HIERCACHE_GATEWAY_PORT"]) = ($"{port}", $"{port + 1}");

            // Only what a pod's network and mounts would give is replaced. Nothing is asked of the edge, so its origin is never contacted.
            var arguments = container.Args.Select(argument =>
                argument
                    .Replace("$(POD_IP)", "127.0.0.1")
                    .Replace("redis:6379", $"127.0.0.1:{redis}")
                    .Replace("0.0.0.0:8181", $"127.0.0.1:{port + 2}")
                    .Replace("0.0.0.0:8080", $"127.0.0.1:{port + 3}")
                    .Replace("/etc/hiercache/tls/tls.crt", authority.Certificate)
                    .Replace("/etc/hiercache/tls/tls.key", authority.Key)
                    .Replace("/etc/hiercache/tls/ca.crt", authority.Root)
                    .Replace("/etc/hiercache/edge", Path.Combine(Folder, "edge"))
            );
            var child = _machine.Own(Child.Console(arguments, variables));
            if (container.ReadinessProbe is null)
            {
                Assert.Contains("The caches served 63.2%", (await child.EndAsync()).Output);
                continue;
            }

            await child.UntilItSays(HierCache.Silo.Hosting.SiloHost.UpMessage);
            foreach (
                var probe in (V1Probe[])[container.StartupProbe, container.LivenessProbe, container.ReadinessProbe]
            )
                Assert.Equal(
                    HttpStatusCode.OK,
                    (
                        await Machine.Http.GetAsync($"http://127.0.0.1:{port + 2}{probe.HttpGet.Path}", Replays.Cancel)
                    ).StatusCode
                );
        }
    }
}
