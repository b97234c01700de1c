using System.Net;
using HierCache.Silo.Hosting;
using k8s;
using k8s.Models;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging.Abstractions;

namespace HierCache.Tests.Silo;

/// <summary>The API server is a mock on loopback, which holds one pod of the cluster "blue".</summary>
public sealed class KubernetesPermissionTests
{
    private const string Account = "system:serviceaccount:web:default";
    private const string Pod = """{"metadata":{"name":"edge-0","labels":{"orleans/clusterId":"blue"}}}""";

    private readonly List<string> _requests = [];
    private readonly List<string> _warnings = [];

    [Fact]
    public async Task The_verbs_that_the_manifest_grants_are_enough()
    {
        await CheckAsync("blue", Manifests.Load().OfType<V1Role>().Single().Rules.Single().Verbs);

        Assert.Equal(["get", "list", "watch"], _requests);
        Assert.Empty(_warnings);
    }

    [Theory]
    [InlineData("", "get, list, watch")]
    [InlineData("list watch", "get")]
    [InlineData("get watch", "list")]
    [InlineData("get list", "watch")]
    public async Task A_missing_verb_is_named_with_the_account_and_the_manifest(string granted, string missing)
    {
        var error = await Assert.ThrowsAsync<IOException>(() => CheckAsync("blue", granted.Split(' ')));

        Assert.StartsWith($"this pod's service account may not {missing} pods in the namespace 'web'", error.Message);
        Assert.Contains("deploy/k8s/access.yaml", error.Message);
        Assert.Contains(Account, error.Message);
    }

    [Fact]
    public async Task A_pod_with_other_labels_also_needs_patch()
    {
        var error = await Assert.ThrowsAsync<IOException>(() => CheckAsync("green", ["get", "list", "watch"]));
        Assert.Contains("may not patch pods", error.Message);
        Assert.Contains("orleans/clusterId=green", error.Message);

        await CheckAsync("green", ["get", "list", "watch", "patch"]);
        Assert.Empty(_warnings);
    }

    [Fact]
    public async Task Another_failure_is_only_a_warning()
    {
        await CheckAsync("blue", granted: [], HttpStatusCode.ServiceUnavailable);

        Assert.Contains("ServiceUnavailable", Assert.Single(_warnings));
    }

    private static string VerbOf(HttpRequest request) =>
        (request.Method, request.Path.Value) switch
        {
            ("GET", "/api/v1/namespaces/web/pods") => request.Query["watch"] == "true" ? "watch" : "list",
            ("GET", "/api/v1/namespaces/web/pods/edge-0") => "get",
            ("PATCH", "/api/v1/namespaces/web/pods/edge-0") when request.Query["dryRun"] == "All" => "patch",
            _ => "unexpected",
        };

    private async Task CheckAsync(
        string clusterId,
        IList<string> granted,
        HttpStatusCode refusal = HttpStatusCode.Forbidden
    )
    {
        var listener = new Listener(new IPEndPoint(IPAddress.Loopback, Machine.FreePort()), IsSecure: false);
        var builder = WebHosts.New(NullLoggerFactory.Instance);
        builder.WebHost.ConfigureKestrel(kestrel => listener.AddTo(kestrel, certificate: null));
        await using var server = builder.Build();
        server.Run(context => AnswerAsync(context, granted, refusal));
        await server.StartAsync(Replays.Cancel);

        var configuration = new KubernetesClientConfiguration
        {
            Host = $"{listener}",
            FirstMessageHandlerSetup = handler => handler.UseProxy = false,
        };
        using var client = new Kubernetes(configuration);
        var permissions = new KubernetesPermissions(
            client.CoreV1,
            "web",
            "edge-0",
            new() { ["orleans/clusterId"] = clusterId }
        );
        await permissions.CheckAsync(_warnings.Add, Replays.Cancel);
    }

    private async Task AnswerAsync(HttpContext context, IList<string> granted, HttpStatusCode refusal)
    {
        var verb = VerbOf(context.Request);
        _requests.Add(verb);
        if (!granted.Contains(verb))
        {
            context.Response.StatusCode = (int)refusal;
            var message = $"pods is forbidden: User \"{Account}\" cannot {verb} resource \"pods\"";
            await context.Response.WriteAsJsonAsync(new { kind = "Status", message });
        }
        else if (verb == "watch")
        {
            // A watch stays open after its first event.
            await context.Response.WriteAsync($$"""{"type":"ADDED","object":{{Pod}}}""" + "\n");
            await Task.Delay(Timeout.Infinite, context.RequestAborted);
        }
        else
        {
            await context.Response.WriteAsync(verb == "list" ? $$"""{"items":[{{Pod}}]}""" : Pod);
        }
    }
}
